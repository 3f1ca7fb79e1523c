#pragma once

#include "io/scenario/scenario.hpp"

namespace tremula {

/// The top of the model as the user knows it, before any smoothing.
struct GivenTerrain {
  Surface surface;
  double tolerance = 0;  ///< a point this close to it is meant to lie on it
};

struct PlacedPoint {
  Vec3 position{};
  double north_angle = 0;  ///< from the y axis to the north that its vectors refer to
};

/// Puts points into a model. The arguments must outlive it.
class Placer {
 public:
  Placer(const Model& model, const GivenTerrain& given, const std::optional<Projection>& projection,
         std::vector<std::string>& notes)
      : model_(model), given_(given), projection_(projection), notes_(notes) {}

  /// What to say of a point beyond the domain's sides. All three throw InputError if the point is
  /// in degrees and there is no projection.
  std::optional<std::string> why_off_map(const Placement& placement) const;
  /// The elevations of the ground and of the top of any water on it, if a layer is solid.
  std::optional<Interval> water_at(const Placement& placement) const;
  /// Throws InputError if the point is outside the domain, or in the air.
  PlacedPoint place(const Placement& placement) const;

 private:
  std::array<double, 2> on_map(const Placement& placement) const;
  std::string likely_slip(const Placement& placement) const;

  const Model& model_;
  const GivenTerrain& given_;
  const std::optional<Projection>& projection_;
  std::vector<std::string>& notes_;
};

}  // namespace tremula
