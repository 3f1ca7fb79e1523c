#pragma once

#include <algorithm>
#include <vector>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {

/// Of an element's polynomials: along x and y, and across its sheet.
struct Degrees {
  int horizontal = 0;
  int vertical = 0;

  int along(int axis) const { return axis == 2 ? vertical : horizontal; }
  int highest() const { return std::max(horizontal, vertical); }
  /// The nodes on a line along an axis, on a face across it, and in all.
  int line_nodes(int axis) const { return along(axis) + 1; }
  int face_nodes(int axis) const { return (horizontal + 1) * line_nodes(axis == 2 ? 0 : 2); }
  int nodes() const { return face_nodes(2) * line_nodes(2); }
  /// The forces of the springs on all its faces.
  int spring_values() const { return 6 * (2 * face_nodes(0) + face_nodes(2)); }
  /// Between the numbers of nodes that follow each other along an axis.
  int stride(int axis) const { return axis == 0 ? 1 : (axis == 1 ? line_nodes(0) : face_nodes(2)); }

  auto operator<=>(const Degrees&) const = default;
};

constexpr int kMinDegree = 2;
constexpr int kMaxDegree = 8;
constexpr Degrees kLeastDegrees{kMinDegree, 1};

/// An element's operators along its axes.
struct ElementBasis {
  const SbpOperator& horizontal;
  const SbpOperator& vertical;

  const SbpOperator& operator[](int axis) const { return axis == 2 ? vertical : horizontal; }
  std::vector<double> volume_weights() const {
    return tensor_product(tensor_product(horizontal.weights, horizontal.weights), vertical.weights);
  }
};

}  // namespace tremula
