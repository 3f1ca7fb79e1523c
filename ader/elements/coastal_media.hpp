// The media in the cells of a sea's layer, over the shallows and the land. See `Coast`.
#pragma once

#include <vector>

#include "curvilinear/brick_map.hpp"
#include "curvilinear/sbp_operator.hpp"
#include "physics/model.hpp"

namespace tremula {

/// The density over the land, as a part of the water's. It loads the ground by nothing that shows.
constexpr double kDryShare = 1e-5;

/// The least and the greatest of `Model::share_of_water` in a cell.
Interval water_in(const Model& model, const BrickMap& map, const Cell& cell);

/// The same as a mean around each of the cell's columns of nodes, within the coast's contrast.
std::vector<double> water_at_nodes(const Model& model, const BrickMap& map, const Cell& cell,
                                   const SbpOperator& horizontal);

}  // namespace tremula
