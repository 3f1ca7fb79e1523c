// What a surface's coordinate system says of its places and of its values, for rasters and points.
#pragma once

#include "io/readers/raster.hpp"

namespace tremula {

/// What a surface's values are.
struct Heights {
  double metres = 0;  ///< in their unit; 0 if that is not stated
  std::optional<bool> are_down{};
  std::string datum{};

  /// Takes from a lesser authority what is still open.
  void complete(const Heights& other);
  /// From a value to what the request asks for: an elevation, or a depth.
  double factor(const RasterRequest& request, std::vector<std::string>& notes) const;
};

/// What the scenario's keys say, which holds over the file.
Heights stated_heights(const RasterRequest& request);

class MapSystem {
 public:
  MapSystem() = default;
  /// Copies GDAL's OGRSpatialReferenceH, which may be null.
  explicit MapSystem(void* system);
  /// None, if the name is empty.
  static MapSystem named(const std::string& name);

  /// Without the vertical part; null unless the system is tied to the Earth.
  void* horizontal() const { return horizontal_.get(); }
  const Heights& heights() const { return heights_; }
  const std::string& name() const { return name_; }
  bool is_geographic() const;
  /// In the unit of its x and y, unless they are angles.
  double metres() const { return metres_; }
  bool has_places_of(const MapSystem& other) const;
  std::optional<GeographicPoint> in_degrees(double x, double y) const;

  /// For a scenario without an origin, whose frame it becomes: refuses it unless its coordinates
  /// are close to true metres around a point, and notes a smaller error.
  void require_true_metres(double x, double y, std::vector<std::string>& notes) const;

 private:
  std::shared_ptr<void> horizontal_;
  Heights heights_;
  std::string name_;
  double metres_ = 1;
};

/// Whether coordinates could be degrees, and as metres would span under a hundredth of the domain.
bool must_be_degrees(const std::array<Interval, 2>& extent, const Box& domain);

/// Throws InputError with the extent of a file, in the scenario's metres.
[[noreturn]] void refuse_coverage(const std::array<Interval, 2>& extent, const Box& domain,
                                  bool has_system);

}  // namespace tremula
