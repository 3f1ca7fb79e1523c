// Layers that are absent from parts of the map. Their edges run along the columns of cells of one
// level, so that every element has one medium, whatever its own level.
#pragma once

#include "curvilinear/brick_map.hpp"
#include "physics/model.hpp"

namespace tremula {

/// The layer that fills a cell which no edge crosses.
int layer_in(const Model& model, const BrickMap& map, const Cell& cell);

bool is_crossed_by_edge(const Model& model, const BrickMap& map, const Cell& cell);

}  // namespace tremula
