#pragma once

#include <vector>

#include "amr/forest.hpp"

namespace tremula {

/// Adds to the marked local cells all that something may enter within `time` of leaving one, if it
/// needs `crossing_times` (one a local cell) to pass through a cell along each axis.
///
/// It spreads along x, y and z in turn. That covers every oblique path, and has one result in any
/// order of the cells and on any partition. Collective.
void dilate(Forest& forest, const std::vector<Vec3>& crossing_times, double time,
            std::vector<bool>& marked);

}  // namespace tremula
