// The general map: x, y and z are all polynomials of one cell's three local coordinates.
//
// The area vectors a_k = J grad(local_k) are in the curl form of Kopriva (2006), so they have no
// divergence, and their normal parts agree across faces. Finer cells take them from this cell, and
// not from their own nodes. A uniform stress thus stays at rest, on hanging faces too.
#pragma once

#include <span>
#include <vector>

#include "curvilinear/element_map.hpp"

namespace tremula {

class BentPatch {
 public:
  /// `positions` are on the tensor product of `nodes`, which include both ends. `x` is the cell's
  /// extent without the bend.
  BentPatch(std::vector<double> nodes, const std::vector<Vec3>& positions, const Interval& x);

  /// On a tensor product of local coordinates, with the first varying fastest.
  std::vector<MapPoint> at(const std::array<std::vector<double>, 3>& locals) const;

 private:
  std::vector<double> nodes_;
  /// At the nodes: the position, the area vectors, and J.
  std::vector<std::array<double, 13>> values_;
};

/// A plane of the brick that is moved sideways, to lie on a fault. The movement fades between
/// knots, which lie on the faces of the coarsest cells.
struct Sway {
  int axis = 0;  ///< across the plane
  double position = 0;
  /// In x, y and reference z. It is whole between the inner two, and nothing beyond the outer ones.
  std::array<std::array<double, 4>, 3> knots{};
  Box reach{};    ///< of the fault, on the plane
  int level = 0;  ///< of the cells on it

  double strength(const Vec3& reference) const;
  bool moves(const Box& box) const;
  /// Whether a box has a part of the reach on one of its faces.
  bool covers(const Box& box) const;
};

}  // namespace tremula
