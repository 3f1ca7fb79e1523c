// Two bricks, one on the other, whose trees need not match. p4est knows them as two bodies that do
// not touch; the contacts between them are found here.
#pragma once

#include <p8est_connectivity.h>

#include <algorithm>

#include "amr/assignment.hpp"
#include "amr/forest.hpp"

namespace tremula {

struct ForestTrees {
  std::array<int, 3> counts;  ///< of the lower brick along x and y, and of both along z
  std::optional<Forest::UpperBrick> upper;

  Cell finest_cell_at(const Vec3& brick_point) const {
    const bool is_over = upper && brick_point[2] >= upper->height;
    Cell cell = Cell::at(kMaxLevel, brick_point);
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t count = is_over && axis < 2 ? upper->trees[axis] : counts[axis];
      cell.index[axis] = std::clamp<std::int64_t>(cell.index[axis], 0, (count << kMaxLevel) - 1);
    }
    return cell;
  }

  /// Numbers them without gaps.
  std::size_t place_of(const std::array<std::int64_t, 3>& at) const {
    if (!upper || at[2] < upper->height) return (at[2] * counts[1] + at[1]) * counts[0] + at[0];
    return std::int64_t{upper->height} * counts[1] * counts[0] +
           ((at[2] - upper->height) * upper->trees[1] + at[1]) * upper->trees[0] + at[0];
  }
};

/// The caller owns it.
p8est_connectivity_t* stacked_bricks(const ForestTrees& stack, const std::array<bool, 3>& periodic);

/// Takes the faces between the bricks out of the boundary of `home`. Returns their overlaps, each
/// on one rank. Collective.
std::vector<NamedContact> join_bricks(const Communicator& communicator, const ForestTrees& stack,
                                      Topology& home);

}  // namespace tremula
