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

/// Keeps the quadrilaterals with a corner that `shows`, and only their points.
template <class Shows>
ElementSection visible_part(const ElementSection& whole, const Shows& shows) {
  ElementSection part;
  std::vector<int> numbers(whole.points.size(), -1);
  for (std::array<int, 4> corners : whole.quadrilaterals) {
    if (std::ranges::none_of(corners, shows)) continue;
    for (int& corner : corners) {
      if (numbers[corner] < 0) {
        numbers[corner] = static_cast<int>(part.points.size());
        part.locals.push_back(whole.locals[corner]);
        part.points.push_back(whole.points[corner]);
      }
      corner = numbers[corner];
    }
    part.quadrilaterals.push_back(corners);
  }
  return part;
}

/// `height_in` gives the local height of the section in a column.
template <class HeightIn>
ElementSection across_columns(const MediumMesh& mesh, const Cell& cell, int intervals,
                              const HeightIn& height_in) {
  const std::vector<double> lattice = equidistant(intervals);
  ElementSection section;
  const std::vector<Column> columns = shown_element(mesh, cell, lattice, lattice).columns;
  for (const Column& column : columns) {
    const std::size_t at = section.locals.size();
    section.locals.push_back(
        {lattice[at % lattice.size()], lattice[at / lattice.size()], height_in(column)});
    const Vec3& local = section.locals.back();
    section.points.push_back(
        mesh.map().is_bent(cell)
            ? mesh.map().element(cell, {local.data(), 1}, {&local[1], 1}).points({&local[2], 1})[0]
            : column.point(local[2]));
  }
  add_quadrilaterals(section, intervals);
  for (Vec3& local : section.locals) local[2] = std::clamp(local[2], 0.0, 1.0);
  return visible_part(section, [&](int point) { return columns[point].height > 0; });
}

}  // namespace

std::vector<double> equidistant(int intervals) {
  std::vector<double> points;
  for (int i = 0; i <= intervals; ++i) points.push_back(1.0 * i / intervals);
  return points;
}

ElementMap shown_element(const MediumMesh& mesh, const Cell& cell, std::span<const double> q,
                         std::span<const double> r) {
  ElementMap map = mesh.map().element(cell, q, r);
  const std::optional<Coast>& coast = mesh.model().coast;
  if (!coast || !(mesh.is_in_shallows(cell) || mesh.is_dry(cell))) return map;
  const std::vector<Interval> layer = mesh.map().layer_extents(0, cell, q, r);
  for (std::size_t i = 0; i < layer.size(); ++i) {
    Column& column = map.columns[i];
    const Interval water{std::min(layer[i].low, coast->sea_level), coast->sea_level};
    column.bottom = water.at((column.bottom - layer[i].low) / layer[i].length());
    column.height *= mesh.is_dry(cell) ? 0 : water.length() / layer[i].length();
  }
  return map;
}

ElementSection top_of(const MediumMesh& mesh, const Cell& cell, int intervals) {
  ElementSection top = across_columns(mesh, cell, intervals, [](const Column&) { return 1.0; });
  const std::optional<Coast>& coast = mesh.model().coast;
  if (!coast || mesh.map().sheet(cell).layer == 0) return top;
  return visible_part(top, [&](int point) { return top.points[point][2] >= coast->sea_level; });
}

ElementSection section_of(const MediumMesh& mesh, const Cell& cell, int axis, double position,
                          int intervals) {
  // A plane on a face belongs to one side of it, and to the domain if it lies on its edge.
  const Interval& core = mesh.map().layout().core[axis];
  const double nudged = position + (position > core.low ? -1e-9 : 1e-9) * core.length();
  if (axis == 2)
    return across_columns(mesh, cell, intervals, [&](const Column& column) {
      return column.height > 0 ? (nudged - column.bottom) / column.height : 1;
    });
  const Interval extent = mesh.map().reference_box(cell)[axis];
  if (!extent.contains(nudged)) return {};
  const std::vector<double> lattice = equidistant(intervals);
  const std::vector<double> cut{(position - extent.low) / extent.length()};
  ElementSection section;
  const ElementMap map =
      shown_element(mesh, cell, axis == 0 ? cut : lattice, axis == 0 ? lattice : cut);
  section.points = map.points(lattice);
  for (const double s : lattice) {
    for (const double along : lattice)
      section.locals.push_back(axis == 0 ? Vec3{cut[0], along, s} : Vec3{along, cut[0], s});
  }
  add_quadrilaterals(section, intervals);
  return visible_part(section,
                      [&](int point) { return map.columns[point % lattice.size()].height > 0; });
}

}  // namespace tremula
