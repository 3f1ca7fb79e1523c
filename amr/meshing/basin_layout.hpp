// Lays the seams of a brick on the floors of the basins.
#pragma once

#include <vector>

#include "amr/meshing/basin_survey.hpp"
#include "curvilinear/brick_map.hpp"

namespace tremula {

/// The level at which cells of that width, at level 0, are narrow enough for the basins.
int level_for_basins(const BasinSurvey& survey, double width);

/// Gives the brick its warp. Returns the slow zones of each column of the warp's level, with x
/// varying fastest; their size is 0 where there is no basin.
std::vector<std::array<SlowZone, 2>> warp_brick(const Model& model, const BasinSurvey& survey,
                                                const Sizing& sizing, BrickLayout& brick);

}  // namespace tremula
