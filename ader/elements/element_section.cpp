#include "ader/elements/element_section.hpp"

#include <algorithm>

namespace tremula {
namespace {

void add_quadrilaterals(ElementSection& section, int intervals) {
  for (int j = 0; j < intervals; ++j) {
    for (int i = 0; i < intervals; ++i) {
      const int first = j * (intervals + 1) + i;
      const std::array corners{first, first + 1, first + intervals + 2, first + intervals + 1};
      double height = 0;
      for (const int corner : corners) height += section.locals[corner][2] / 4;
      if (height > 0 && height <= 1) section.quadrilaterals.push_back(corners);
    }
  }
}

/// `height_in` gives the local height of the section in a column.
template <class HeightIn>
ElementSection across_columns(const MediumMesh& mesh, const Cell& cell, int intervals,
                              const HeightIn& height_in) {
  const std::vector<double> lattice = equidistant(intervals);
  ElementSection section;
  for (const Column& column : mesh.map().element(cell, lattice, lattice).columns) {
    const std::size_t at = section.locals.size();
    section.locals.push_back(
        {lattice[at % lattice.size()], lattice[at / lattice.size()], height_in(column)});
    section.points.push_back(column.point(height_in(column)));
  }
  add_quadrilaterals(section, intervals);
  for (Vec3& local : section.locals) local[2] = std::clamp(local[2], 0.0, 1.0);
  return section.quadrilaterals.empty() ? ElementSection() : section;
}

}  // namespace

std::vector<double> equidistant(int intervals) {
  std::vector<double> points;
  for (int i = 0; i <= intervals; ++i) points.push_back(1.0 * i / intervals);
  return points;
}

ElementSection top_of(const MediumMesh& mesh, const Cell& cell, int intervals) {
  return across_columns(mesh, cell, intervals, [](const Column&) { return 1.0; });
}

ElementSection section_of(const MediumMesh& mesh, const Cell& cell, int axis, double position,
                          int intervals) {
  // A plane on a face belongs to one side of it, and to the domain if it lies on its edge.
  const Interval& core = mesh.map().layout().core[axis];
  const double nudged = position + (position > core.low ? -1e-9 : 1e-9) * core.length();
  if (axis == 2)
    return across_columns(mesh, cell, intervals, [&](const Column& column) {
      return (nudged - column.bottom) / column.height;
    });
  const Interval extent = mesh.map().reference_box(cell)[axis];
  if (!extent.contains(nudged)) return {};
  const std::vector<double> lattice = equidistant(intervals);
  const std::vector<double> cut{(position - extent.low) / extent.length()};
  ElementSection section;
  section.points = mesh.map()
                       .element(cell, axis == 0 ? cut : lattice, axis == 0 ? lattice : cut)
                       .points(lattice);
  for (const double s : lattice) {
    for (const double along : lattice)
      section.locals.push_back(axis == 0 ? Vec3{cut[0], along, s} : Vec3{along, cut[0], s});
  }
  add_quadrilaterals(section, intervals);
  return section;
}

}  // namespace tremula
