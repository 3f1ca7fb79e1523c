#include "amr/meshing/footprint.hpp"

#include <algorithm>

namespace tremula {
namespace {

/// In the cell's column with these indices, counted from its corner.
int layer_in_column(const Model& model, const BrickMap& map, const Cell& cell,
                    const std::array<std::int64_t, 2>& offset) {
  const int level = map.layout().footprint_level;
  std::array<double, 2> centre{};
  for (int axis = 0; axis < 2; ++axis) {
    const double first = std::floor(std::ldexp(cell.brick_coordinate(axis, 0), level));
    // An absorbing layer continues the last column of the domain.
    const Interval& core = map.core_in_trees()[axis];
    const double index = std::clamp(first + static_cast<double>(offset[axis]),
                                    std::round(std::ldexp(core.low, level)),
                                    std::round(std::ldexp(core.high, level)) - 1);
    centre[axis] = map.brick_to_space(axis, std::ldexp(index + 0.5, -level));
  }
  return model.filling(map.sheet(cell).layer, centre[0], centre[1]);
}

}  // namespace

int layer_in(const Model& model, const BrickMap& map, const Cell& cell) {
  const int stratum = map.sheet(cell).layer;
  return model.layers[stratum].is_absent ? layer_in_column(model, map, cell, {0, 0}) : stratum;
}

bool is_crossed_by_edge(const Model& model, const BrickMap& map, const Cell& cell) {
  const int finer = map.layout().footprint_level - cell.level;
  if (finer <= 0 || !model.layers[map.sheet(cell).layer].is_absent) return false;
  const int first = layer_in(model, map, cell);
  const std::int64_t count = std::int64_t{1} << finer;
  for (std::int64_t i = 1; i < count * count; ++i) {
    if (layer_in_column(model, map, cell, {i % count, i / count}) != first) return true;
  }
  return false;
}

}  // namespace tremula
