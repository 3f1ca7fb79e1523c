// A finite fault as few point sources as its band allows.
#pragma once

#include "physics/model.hpp"

namespace tremula {

/// Low-passes the sub-faults' moment rates at `corner`, and merges those that lie in one layer and
/// one small cube at their centroid. The error is of second order in the cube's size, which is
/// chosen to keep it within `tolerance`. A cube yields one source for each independent mechanism.
std::vector<PointSource> merge_subfaults(const std::vector<PointSource>& subfaults,
                                         const Model& model, double corner, double tolerance);

}  // namespace tremula
