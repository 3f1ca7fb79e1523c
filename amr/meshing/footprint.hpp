// Layers that are absent from parts of the map. Their edges run along the columns of cells of one
// level, so that every element has one medium, whatever its own level. The layout puts a line on
// each edge that runs along x or y.
#pragma once

#include "curvilinear/brick_map.hpp"
#include "physics/model.hpp"

namespace tremula {

/// The layer that fills a cell which no edge crosses.
int layer_in(const Model& model, const BrickMap& map, const Cell& cell);

bool is_crossed_by_edge(const Model& model, const BrickMap& map, const Cell& cell);

/// Where lines along x or y cross the edges of layers that are absent in places, in ascending
/// order.
struct EdgeCrossings {
  std::vector<double> all;
  std::vector<double> straight;  ///< those of edges that run along the other axis
};
EdgeCrossings edge_crossings(const Model& model, int axis);

/// Whether an edge lies off the trees' lines.
bool has_stepped_edge(const Model& model, const BrickLayout& brick);

}  // namespace tremula
