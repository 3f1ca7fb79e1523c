#include "amr/meshing/criteria.hpp"

#include <algorithm>

#include "amr/meshing/fault_layout.hpp"
#include "amr/meshing/footprint.hpp"
#include "amr/meshing/near_field.hpp"
#include "curvilinear/roughness.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

constexpr double kRoundOff = 1 + 1e-6;
/// A receiver may lie as near a source as it likes.
constexpr double kMostNearFieldRefinement = 128;
constexpr int kMostTerrainSplits = 2;
/// A tenth over the size is not worth eight elements.
constexpr double kSlackOfSplits = 1.1;
constexpr std::array kProbes{0.0, 0.25, 0.5, 0.75, 1.0};

bool overlap(const Box& a, const Box& b, double margin) {
  for (int axis = 0; axis < 3; ++axis) {
    if (a[axis].low + margin >= b[axis].high || a[axis].high - margin <= b[axis].low) return false;
  }
  return true;
}

bool has_receiver_within(const Model& model, const Extent& extent, double reach) {
  return std::ranges::any_of(model.receivers, [&](const Receiver& receiver) {
    return extent.distance_to(receiver.position) <= reach && !model.is_on_source(receiver);
  });
}

}  // namespace

bool StaticCriterion::splits(const Cell& cell, bool for_waves) const {
  const int sheet = map_.sheet_of(cell);
  const Sheet& own = map_.layout().sheets[sheet];
  if (cell.level < own.level || map_.hides_warp(cell) || is_crossed_by_edge(model_, map_, cell))
    return true;
  if (misses_fault(map_, cell, for_waves ? 0 : 1)) return true;
  const Extent extent = extent_of(map_, cell);
  // The media of warped cells and of a coast are means, so they keep one level, lest the model
  // change.
  if ((for_waves || sizing_.trees || map_.warped_row(cell) || (model_.coast && own.layer == 0)) &&
      (cell.level < own.wave_level() || misses_slow_material(cell, sheet, extent) ||
       misses_basin(cell)))
    return true;
  const Box box = map_.reference_box(cell);
  bool in_core = true;
  for (int axis = 0; axis < 3; ++axis)
    in_core = in_core && map_.layout().core[axis].contains(box[axis].at(0.5));
  return in_core && (misses_source(cell, sheet, extent) || misses_near_field(sheet, extent) ||
                     misses_box(extent) || misses_rim(cell) || misses_terrain(cell, extent));
}

/// A sheet suits its fastest column; slower ones are refined in proportion.
bool StaticCriterion::misses_slow_material(const Cell& cell, int sheet,
                                           const Extent& extent) const {
  const Slab& slab = slabs_[sheet];
  const int layer = layer_in(model_, map_, cell);
  if (sizing_.stated.everywhere || slab.is_pml || model_.layers[layer].uniform) return false;
  double vs = kHuge;
  for (const Vec3& point : map_.element(cell, kProbes, kProbes).points(kProbes))
    vs = std::min(vs, model_.layer_medium(layer, within_domain(model_, map_, point)).slowest());
  const double allowed =
      kSlackOfSplits * std::max(slab.wave_size * vs / slab.design_vs, sizing_.crossing_time * vs);
  const bool is_damped = !model_.domain[0].contains(extent.box[0].at(0.5)) ||
                         !model_.domain[1].contains(extent.box[1].at(0.5));
  const double width = is_damped ? std::min(extent.edges[0], extent.edges[1])
                                 : std::max(extent.edges[0], extent.edges[1]);
  const double height = std::min(extent.edges[2], map_.reference_box(cell)[2].length());
  return vs < slab.design_vs / kSlackOfSplits && std::max(width, height) > allowed;
}

bool StaticCriterion::misses_basin(const Cell& cell) const {
  if (limits_.zones.empty() || sizing_.stated.everywhere) return false;
  const Load load = basin_load(model_, map_, limits_, cell);
  // What leaks into the rock decays with depth, and even a high element takes most of it.
  return std::max(load.horizontal, load.vertical / 1.5) > kSlackOfSplits;
}

/// What the means of a cut element get wrong stays near it, so only those at receivers are split.
bool StaticCriterion::misses_rim(const Cell& cell) const {
  return !sizing_.stated.everywhere && cell.level == map_.layout().warp.level &&
         has_receiver_on_rim(model_, map_, sizing_, cell);
}

bool StaticCriterion::misses_source(const Cell& cell, int sheet, const Extent& extent) const {
  const double width = std::max(extent.edges[0], extent.edges[1]);
  const bool is_warped = map_.warped_row(cell).has_value();
  const double height = is_warped ? extent.edges[2] : map_.reference_box(cell)[2].length();
  return std::ranges::any_of(shapes_, [&](const SourceShape& shape) {
    if (!is_warped && shape.layer != map_.layout().sheets[sheet].layer) {
      // The near field crosses an interface, though the shape does not.
      return width > shape.element_width * kRoundOff &&
             extent.distance_to({shape.extends[0] ? extent.box[0].low : shape.centre[0],
                                 shape.extends[1] ? extent.box[1].low : shape.centre[1],
                                 shape.centre[2]}) < shape.width() / 4;
    }
    if (!overlap(extent.box, shape.bounds, 0)) return false;
    // A shape may reach into a somewhat thicker sheet than its own.
    return width > shape.element_width * kRoundOff ||
           height > 1.5 * std::max(shape.element_height, shape.element_width);
  });
}

bool StaticCriterion::misses_near_field(int sheet, const Extent& extent) const {
  if (extent.longest * kMostNearFieldRefinement < slabs_[sheet].wave_size) return false;
  const NearField field(model_, shapes_, extent);
  return std::max(field.horizontal_error(sizing_.degree), field.vertical_error(sizing_.degree)) >
         sizing_.accuracy;
}

/// What a rough element gets wrong stays near it, so only those at receivers are split.
bool StaticCriterion::misses_terrain(const Cell& cell, const Extent& extent) const {
  return !sizing_.stated.everywhere && !map_.is_box(cell) && !map_.is_bent(cell) &&
         !(model_.coast && map_.sheet(cell).layer == 0) &&
         cell.level < map_.wave_level(cell) + kMostTerrainSplits &&
         has_receiver_within(model_, extent, fitted::kTerrainReach * extent.longest) &&
         roughness(map_, cell, sizing_.degree) > sizing_.most_roughness;
}

bool StaticCriterion::misses_box(const Extent& extent) const {
  return std::ranges::any_of(sizing_.stated.boxes, [&](const RefinementBox& region) {
    return overlap(extent.box, region.box, 1e-6 * extent.longest) &&
           extent.longest > region.element_size * kRoundOff;
  });
}

}  // namespace tremula
