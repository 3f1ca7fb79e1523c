// The model as a function of reference height: with the regional slope and the relief of its
// horizons taken out, so that every horizon is level.
#pragma once

#include <vector>

#include "amr/meshing/relief.hpp"
#include "amr/meshing/sizing.hpp"
#include "curvilinear/brick_map.hpp"
#include "physics/model.hpp"

namespace tremula {

/// A part of a horizon's shape, which fades linearly to nothing over `reach`.
struct Fade {
  int relief = 0;
  double height = 0;  ///< of the horizon
  double reach = 0;
  double amplitude = 0;
  double element_size = 0;  ///< that resolves it; infinite if the waves' own size does
};

struct Stratum {
  int layer = 0;
  Interval heights;
  std::vector<Fade> fades;
  double thickest = kInfinity;  ///< between its two horizons
  bool has_coast = false;

  /// The seam at a reference height within the stratum.
  Seam seam(double height) const;
  /// The most by which relief thickens the stratum at that height.
  double stretch(double height) const;
};

/// The speeds between two reference heights. In a fluid, "vs" is that of sound.
struct Slice {
  Interval heights;
  double slowest_vs = 0;
  double design_vs = 0;  ///< the slowest in the column where that is fastest
  double fastest_vp = 0;
  double inverse_q = 0;  ///< the largest
};

struct Strata {
  Slope tilt;
  std::vector<Relief> reliefs;
  std::vector<Stratum> strata;  ///< from the top down
  std::vector<Slice> slices;    ///< likewise
  double rms_slope = 0;         ///< of the steepest horizon
};

/// Throws InputError if horizons cross. An absorbing bottom moves down to take in the interfaces
/// whose echoes return before the end.
Strata flatten(const Model& model);

/// Chooses how each horizon's relief fades into the strata beside it.
void fade_reliefs(Strata& strata, const Model& model, const Sizing& sizing);

}  // namespace tremula
