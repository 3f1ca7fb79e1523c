#pragma once

#include <functional>
#include <limits>
#include <vector>

namespace tremula {

/// For each slab of heights, the levels of the equal sheets that it is cut into.
struct SheetLevels {
  std::vector<std::vector<int>> levels;
  double cost = std::numeric_limits<double>::infinity();
};

/// The cost of one of the `parts` sheets of a slab at a level, after a sheet at level `previous`.
using SheetCost = std::function<double(int slab, int parts, int level, int previous)>;

/// The cheapest stack of sheets that fills whole trees, in which each sheet is aligned with its
/// level, has at least its slab's lowest level, and is within one level of its neighbours.
/// The cost stays infinite if there is none.
SheetLevels cheapest_levels(const std::vector<int>& lowest_levels, const SheetCost& cost);

}  // namespace tremula
