#pragma once

#include <vector>

#include "ader/elements/medium_mesh.hpp"

namespace tremula {

/// Where a plane across an axis cuts an element, as a lattice of points.
struct ElementSection {
  std::vector<Vec3> locals;  ///< (intervals + 1)^2 of them; none if the plane misses
  std::vector<Vec3> points;
  std::vector<std::array<int, 4>> quadrilaterals;  ///< those of the lattice that lie within
};

ElementSection section_of(const MediumMesh& mesh, const Cell& cell, int axis, double position,
                          int intervals);
ElementSection top_of(const MediumMesh& mesh, const Cell& cell, int intervals);

std::vector<double> equidistant(int intervals);

}  // namespace tremula
