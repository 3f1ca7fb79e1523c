// The grid's errors for a band of waves. A crossing time is that of a shear wave through one cell
// or block.
#pragma once

#include <span>
#include <vector>

#include "physics/sources/source_band.hpp"

namespace tremula {

/// The differences that give the band the least error of phase, for all directions and for P waves
/// too. They are exact for the longest waves.
std::vector<double> tuned_differences(int pairs, const SourceBand& band, double crossing_time);

/// After that long along the worst horizontal direction, with an interpolation from so many points.
double differences_misfit(std::span<const double> differences, int interpolated_points,
                          const SourceBand& band, double crossing_time, double travel_time);

/// Likewise along z, at a point within a block.
double block_misfit(int degree, const SourceBand& band, double crossing_time, double travel_time);

}  // namespace tremula
