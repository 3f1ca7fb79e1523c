#pragma once

#include <array>
#include <vector>

#include "curvilinear/cell.hpp"

namespace tremula {

/// Where two elements meet, or one meets the boundary. A hanging face is four contacts.
struct Contact {
  static constexpr int kNone = -1;
  /// A `coarse_side` that no forest gives: both sides are larger than the contact.
  static constexpr int kBoth = 2;
  /// A `coarse_side` between two bricks: the contact is the part that the two faces share.
  static constexpr int kOverlap = 3;
  /// Less than this part of the smaller face, along an axis, is round-off.
  static constexpr double kLeastOverlap = 1e-9;

  int axis = 0;
  /// The elements below (side minus) and above (side plus) along the axis; kNone outside the mesh.
  std::array<int, 2> element{kNone, kNone};
  int coarse_side = kNone;
  /// The quarter of the coarse face; bit 0 is the half along the first of `axes_along_face`.
  int quarter = 0;

  bool is_boundary() const { return element[0] == kNone || element[1] == kNone; }
  bool is_hanging() const { return coarse_side == 0 || coarse_side == 1; }
  bool is_overlap() const { return coarse_side == kOverlap; }
  bool is_coarse(int side) const { return coarse_side == side || coarse_side == kBoth; }
  /// The face of the element on `side` that lies on this contact.
  int face(int side) const { return 2 * axis + 1 - side; }
};

/// One rank's part of the forest. Elements are numbered local ones first, then ghosts.
struct Topology {
  int local_count = 0;
  std::vector<Cell> cells;
  std::vector<int> owners;        ///< the rank of each element
  std::vector<Contact> contacts;  ///< all that touch a local element

  bool is_local(int element) const { return 0 <= element && element < local_count; }
};

}  // namespace tremula
