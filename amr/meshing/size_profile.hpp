#pragma once

#include <vector>

#include "amr/meshing/strata.hpp"

namespace tremula {

/// The mean shear speed over the slowest run of slices around one that takes `time` to cross.
/// A layer much thinner than a wavelength guides no wave at its own speed.
double guiding_speed(const std::vector<Slice>& slices, int centre, double time);

/// The largest element sizes allowed at each reference height.
class SizeProfile {
 public:
  /// The sizes that the waves need are doubled `spare_levels` times.
  SizeProfile(const Strata& strata, const Sizing& sizing, int spare_levels = 0);

  double horizontal(const Interval& heights) const;
  double vertical(double height) const;

 private:
  /// Sizes that hold between two heights, and grow away from them.
  struct Need {
    Interval heights;
    double horizontal;
    double vertical;
    double
        vertical_beyond;  ///< waves that leak out of slow rock decay no faster than they oscillate
    double factor = 1;
  };

  std::vector<Need> needs_;
  double grading_;
};

}  // namespace tremula
