#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// The deepest level of a tree (p4est's limit in three dimensions).
constexpr int kMaxLevel = 18;

/// An octant of a brick of unit trees: it spans index / 2^level to (index + 1) / 2^level.
struct Cell {
  int level = 0;
  std::array<std::int64_t, 3> index{};

  /// The brick coordinate of a local one in [0, 1].
  double brick_coordinate(int axis, double local) const {
    return std::ldexp(static_cast<double>(index[axis]) + local, -level);
  }
  double local_coordinate(int axis, double brick) const {
    return std::ldexp(brick, level) - static_cast<double>(index[axis]);
  }
  Vec3 centre() const {
    return {brick_coordinate(0, 0.5), brick_coordinate(1, 0.5), brick_coordinate(2, 0.5)};
  }
  /// The cell of a level that holds a point of the brick.
  static Cell at(int level, const Vec3& brick) {
    Cell cell{level, {}};
    for (int axis = 0; axis < 3; ++axis)
      cell.index[axis] = static_cast<std::int64_t>(std::ldexp(brick[axis], level));
    return cell;
  }
  Cell ancestor(int coarser_level) const {
    const int drop = level - coarser_level;
    return {coarser_level, {index[0] >> drop, index[1] >> drop, index[2] >> drop}};
  }
  /// Bit k of `which` chooses the half along axis k.
  Cell child(int which) const {
    return {
        level + 1,
        {2 * index[0] + (which & 1), 2 * index[1] + (which >> 1 & 1), 2 * index[2] + (which >> 2)}};
  }
  bool contains(const Cell& other) const {
    return other.level >= level && other.ancestor(level) == *this;
  }
  auto operator<=>(const Cell&) const = default;
};

struct CellHash {
  std::size_t operator()(const Cell& cell) const {
    auto hash = static_cast<std::uint64_t>(cell.level);
    for (const std::int64_t index : cell.index)
      hash = hash * 0x9e3779b97f4a7c15U + static_cast<std::uint64_t>(index);
    return hash ^ (hash >> 32);
  }
};

/// Faces are numbered 2 * axis + end, where end 0 is the lower one.
constexpr int kFaces = 6;
constexpr int kBottomFace = 4;
constexpr int kTopFace = 5;

/// The two axes along a face, the faster-varying one first.
constexpr std::array<int, 2> axes_along_face(int axis) {
  return {axis == 0 ? 1 : 0, axis == 2 ? 1 : 2};
}

}  // namespace tremula
