#pragma once

#include <vector>

#include "ader/elements/medium_mesh.hpp"

namespace tremula {

/// Where a plane across an axis cuts an element, as a lattice of points.
struct ElementSection {
  std::vector<Vec3> locals;  ///< none if the plane misses
  std::vector<Vec3> points;
  std::vector<std::array<int, 4>> quadrilaterals;  ///< those of the lattice that lie within
};

/// An element as it is to be seen. At a coast the sea's layer shrinks to its water: over the land,
/// to a sheet at sea level within the rock.
ElementMap shown_element(const MediumMesh& mesh, const Cell& cell, std::span<const double> q,
                         std::span<const double> r);

/// Both leave out the sea's layer over the land.
ElementSection section_of(const MediumMesh& mesh, const Cell& cell, int axis, double position,
                          int intervals);
/// The part of the element's top that is not under the sea.
ElementSection top_of(const MediumMesh& mesh, const Cell& cell, int intervals);

std::vector<double> equidistant(int intervals);

}  // namespace tremula
