#include "planning/degree_choice.hpp"

#include <algorithm>
#include <cmath>

#include "amr/meshing/fault_layout.hpp"
#include "amr/meshing/near_field.hpp"
#include "curvilinear/roughness.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

int degree_for_load(double load, const Sizing& sizing, int least) {
  int degree = least;
  while (degree < sizing.degree && sizing.size_ratios[degree] < load) ++degree;
  return degree;
}

/// A polynomial's error falls with the Bernstein ellipse that reaches the near field's pole.
int degree_for_pole(double distance, double size, const Sizing& sizing) {
  const double rate = convergence_rate(distance, size);
  const double needed = std::log(fitted::kPoleOverRequest / sizing.accuracy);
  return rate * sizing.degree < needed ? sizing.degree : static_cast<int>(needed / rate);
}

Degrees higher_of(const Degrees& a, const Degrees& b) {
  return {std::max(a.horizontal, b.horizontal), std::max(a.vertical, b.vertical)};
}

Degrees degrees_for_receivers(const NearField& field, const Sizing& sizing) {
  const auto lowest = [&](double (NearField::*error)(int) const) {
    int degree = 1;
    while (degree < sizing.degree &&
           (field.*error)(degree) > fitted::kShareOfLoweredDegree * sizing.accuracy)
      ++degree;
    return degree;
  };
  return {lowest(&NearField::horizontal_error), lowest(&NearField::vertical_error)};
}

Degrees degrees_near_sources(const Extent& extent, const Sizing& sizing,
                             const std::vector<SourceShape>& shapes) {
  Degrees degrees = kLeastDegrees;
  for (const SourceShape& shape : shapes) {
    Vec3 pole = shape.centre;
    bool reaches = true;
    for (int axis = 0; axis < 3; ++axis) {
      const Interval& span = shape.deltas[axis].span();
      if (axis < 2 && shape.extends[axis])
        pole[axis] = extent.box[axis].low;
      else
        reaches = reaches && span.low < extent.box[axis].high && span.high > extent.box[axis].low;
    }
    if (shape.extends[0] && shape.extends[1]) {
      if (reaches) return {sizing.degree, sizing.degree};
      continue;
    }
    // Across a flat element even the shape's own field varies no faster than along it.
    const double away = std::max(reaches ? 0 : extent.distance_to(pole), shape.width() / 4);
    const int vertical = degree_for_pole(away, extent.edges[2], sizing);
    degrees = higher_of(
        degrees, reaches
                     ? Degrees{sizing.degree, std::min(std::max(vertical, 1) + 1, sizing.degree)}
                     : Degrees{degree_for_pole(away, extent.width(), sizing), vertical});
    if (degrees == Degrees{sizing.degree, sizing.degree}) break;
  }
  return degrees;
}

/// Elements share a batch only with others of their degrees, and a face between two degrees costs
/// more, so a small saving is none.
Degrees worthwhile(const Degrees& degrees, const Sizing& sizing) {
  const int full = sizing.degree;
  const auto rounded = [&](int degree, int free) {
    if (degree >= full - 1) return full;
    return degree > free && (full - degree) % 2 == 1 ? degree + 1 : degree;
  };
  return {rounded(degrees.horizontal, 2), rounded(degrees.vertical, 3)};
}

Degrees degrees_for_load(const Load& load, const Sizing& sizing) {
  return {degree_for_load(load.horizontal, sizing, kLeastDegrees.horizontal),
          degree_for_load(load.vertical, sizing, kLeastDegrees.vertical)};
}

}  // namespace

Degrees degrees_for(const Load& load, const Sizing& sizing) {
  if (sizing.stated.everywhere) return {sizing.degree, sizing.degree};
  return worthwhile(degrees_for_load(load, sizing), sizing);
}

Degrees choose_degrees(const MediumMesh& mesh, const SizeLimits& limits,
                       const std::vector<SourceShape>& shapes, const Cell& cell) {
  const Sizing& sizing = limits.sizing;
  const StatedSizes& stated = sizing.stated;
  const Degrees full{sizing.degree, sizing.degree};
  // The near field of a fault, and the metric of a bent cell, need the whole degree.
  if (mesh.map().is_bent(cell) || is_near_fault(mesh.map(), cell)) return full;
  const bool is_at_coast = mesh.model().coast && mesh.map().sheet(cell).layer == 0;
  if (stated.everywhere && !mesh.map().warped_row(cell) && !is_at_coast) return full;
  const unsigned damped = mesh.damped_axes(cell);
  if (mesh.is_dry(cell)) return kLeastDegrees;

  const Extent extent = extent_of(mesh.map(), cell);
  Load load = wave_load(mesh.model(), mesh.map(), limits, cell);
  // Who asks for small elements wants their nodes too.
  if (stated.everywhere || stated.surface || stated.interfaces || !stated.boxes.empty())
    load = {1, std::max(load.vertical, extent.edges[2] / extent.width())};
  if ((damped & 3U) != 0) load.horizontal = 1;
  if ((damped & 4U) != 0) load.vertical = 1;
  Degrees degrees = degrees_for_load(load, sizing);
  if (degrees == full) return full;
  degrees = higher_of(degrees, degrees_near_sources(extent, sizing, shapes));
  degrees = higher_of(degrees, degrees_for_receivers({mesh.model(), shapes, extent}, sizing));
  if (mesh.is_cut(cell) && !is_at_coast)
    degrees.vertical = std::max(degrees.vertical, fitted::kDegreeAcrossCut);
  if (mesh.is_cut(cell) && has_receiver_on_rim(mesh.model(), mesh.map(), sizing, cell))
    degrees.horizontal = sizing.degree;
  if (degrees.horizontal < sizing.degree) {
    degrees.horizontal = std::max(degrees.horizontal,
                                  degree_of_geometry(mesh.map(), cell, sizing.degree,
                                                     fitted::kShareOfGeometry * sizing.accuracy));
  }
  return worthwhile(degrees, sizing);
}

}  // namespace tremula
