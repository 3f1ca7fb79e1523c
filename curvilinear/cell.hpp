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
  auto operator<=>(const Cell&) const = default;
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
