#include <algorithm>

#include "ader/elements/step_limit.hpp"
#include "amr/meshing/footprint.hpp"
#include "curvilinear/roughness.hpp"
#include "format1/parts.hpp"

namespace tremula::format1 {
namespace {

constexpr double kRoundOff = 1 + 1e-6;
/// A receiver may lie as near a source as it likes.
constexpr double kMostNearFieldRefinement = 128;
/// A shape's bounds hold 0.7 of its span; this part of their width more on each side takes in the
/// rest.
constexpr double kFringe = 0.2;
constexpr int kMostTerrainSplits = 2;
/// A rough element spoils a receiver this far outside it, as a part of its size.
constexpr double kTerrainReach = 0.25;
constexpr std::array kCorners{0.0, 0.5, 1.0};
constexpr std::array kProbes{0.0, 0.25, 0.5, 0.75, 1.0};

double distance_to(const Box& box, const Vec3& point) {
  Vec3 nearest{};
  for (int axis = 0; axis < 3; ++axis)
    nearest[axis] = std::clamp(point[axis], box[axis].low, box[axis].high);
  return distance(nearest, point);
}

bool overlap(const Box& a, const Box& b, double margin) {
  for (int axis = 0; axis < 3; ++axis) {
    if (a[axis].low + margin >= b[axis].high || a[axis].high - margin <= b[axis].low) return false;
  }
  return true;
}

bool has_source_within(const Model& model, const Box& box, double reach) {
  return std::ranges::any_of(model.sources, [&](const PointSource& source) {
    return !source.is_sheet() &&
           distance_to(box, source.nearest_to({box[0].low, box[1].low, 0})) < reach;
  });
}

bool has_receiver_within(const Model& model, const Box& box, double reach) {
  return std::ranges::any_of(model.receivers, [&](const Receiver& receiver) {
    return distance_to(box, receiver.position) <= reach && !model.is_on_source(receiver);
  });
}

/// Decides which cells of a layout to split. It depends on the cell alone, so the mesh does not
/// depend on the partition. The arguments must outlive it.
class StaticCriterion {
 public:
  StaticCriterion(const Model& model, const BrickMap& map, const std::vector<Band>& bands,
                  const Sizing& sizing, const std::vector<SourceShape>& shapes)
      : model_(model), map_(map), bands_(bands), sizing_(sizing), shapes_(shapes) {}

  bool splits(const Cell& cell, bool for_waves) const;

 private:
  struct Extent {
    Box box;
    Vec3 edges;
    double longest;
  };

  bool is_on_edge(const Cell& cell) const;
  bool holds_jump(const Cell& cell, int sheet) const;
  bool misses_slow_material(const Cell& cell, int sheet, const Extent& extent) const;

  bool misses_source(const Cell& cell, int sheet, const Extent& extent) const;
  bool misses_near_field(int sheet, const Extent& extent) const;
  bool misses_terrain(const Cell& cell, int sheet, const Extent& extent) const;
  bool misses_box(const Extent& extent) const;

  const Model& model_;
  const BrickMap& map_;
  const std::vector<Band>& bands_;
  const Sizing& sizing_;
  const std::vector<SourceShape>& shapes_;
};

bool StaticCriterion::splits(const Cell& cell, bool for_waves) const {
  const int sheet = map_.sheet_of(cell);
  const Sheet& own = map_.layout().sheets[sheet];
  if (cell.level < own.level || is_on_edge(cell)) return true;
  const ElementMap element = map_.element(cell, kCorners, kCorners);
  Extent extent{map_.reference_box(cell), {element.width_x, element.width_y, 0}, 0};
  bool in_core = true;
  for (int axis = 0; axis < 3; ++axis)
    in_core = in_core && map_.layout().core[axis].contains(extent.box[axis].at(0.5));
  extent.box[2] = {kHuge, -kHuge};
  for (const Column& column : element.columns) {
    extent.box[2] = {std::min(extent.box[2].low, column.bottom),
                     std::max(extent.box[2].high, column.bottom + column.height)};
    extent.edges[2] = std::max(extent.edges[2], column.height);
  }
  extent.longest = std::ranges::max(extent.edges);
  if (extent.longest > sizing_.stated.interfaces.value_or(kHuge) * kRoundOff &&
      holds_jump(cell, sheet))
    return true;
  // A jump is averaged over the nodes, so its cells keep one level, lest the model change.
  if ((cell.level < own.wave_level() || misses_slow_material(cell, sheet, extent)) &&
      (for_waves || holds_jump(cell, sheet)))
    return true;
  return in_core && (misses_source(cell, sheet, extent) || misses_near_field(sheet, extent) ||
                     misses_box(extent) || misses_terrain(cell, sheet, extent));
}

/// A sheet suits its fastest column; slower ones are refined in proportion.
bool StaticCriterion::misses_slow_material(const Cell& cell, int sheet,
                                           const Extent& extent) const {
  const Band& band = bands_[sheet];
  const int layer = layer_in(model_, map_, cell);
  if (sizing_.stated.everywhere || band.is_pml || model_.layers[layer].uniform) return false;
  double vs = kHuge;
  for (Vec3 point : map_.element(cell, kProbes, kProbes).points(kProbes)) {
    point[2] -= map_.layout().tilt(point[0], point[1]);
    for (int axis = 0; axis < 2; ++axis)
      point[axis] = std::clamp(point[axis], model_.domain[axis].low, model_.domain[axis].high);
    point[2] += map_.layout().tilt(point[0], point[1]);
    vs = std::min(vs, model_.medium(layer, point).slowest());
  }
  // A tenth over the size is not worth eight elements.
  const double allowed =
      1.1 * std::max(band.wave_size * vs / band.design_vs, sizing_.crossing_time * vs);
  const bool is_damped = !model_.domain[0].contains(extent.box[0].at(0.5)) ||
                         !model_.domain[1].contains(extent.box[1].at(0.5));
  const double width = is_damped ? std::min(extent.edges[0], extent.edges[1])
                                 : std::max(extent.edges[0], extent.edges[1]);
  const double height = std::min(extent.edges[2], map_.reference_box(cell)[2].length());
  return vs < band.design_vs / 1.1 && std::max(width, height) > allowed;
}

bool StaticCriterion::holds_jump(const Cell& cell, int sheet) const {
  const int layer = map_.layout().sheets[sheet].layer;
  if (!model_.layers[layer].region) return false;
  const auto region = [&](const Vec3& p) { return model_.region_at(layer, p); };
  const std::vector<Vec3> points = map_.element(cell, kProbes, kProbes).points(kProbes);
  return std::ranges::count(points, region(points[0]), region) != std::ssize(points);
}

bool StaticCriterion::misses_source(const Cell& cell, int sheet, const Extent& extent) const {
  const double width = std::max(extent.edges[0], extent.edges[1]);
  const double height = map_.reference_box(cell)[2].length();
  return std::ranges::any_of(shapes_, [&](const SourceShape& shape) {
    if (shape.layer != map_.layout().sheets[sheet].layer) {
      // The near field crosses an interface, though the shape does not.
      return width > shape.element_width * kRoundOff &&
             distance_to(extent.box, {shape.extends[0] ? extent.box[0].low : shape.centre[0],
                                      shape.extends[1] ? extent.box[1].low : shape.centre[1],
                                      shape.centre[2]}) < shape.width() / 4;
    }
    if (!overlap(extent.box, shape.bounds, 0)) return false;
    // A shape may reach into a somewhat thicker sheet than its own.
    return width > shape.element_width * kRoundOff ||
           height > 1.5 * std::max(shape.element_height, shape.element_width);
  });
}

/// The error at a receiver is the product of the errors in the fields that radiate from the source
/// and from the receiver, so every element must stand clear of one of the two.
bool StaticCriterion::misses_near_field(int sheet, const Extent& extent) const {
  if (extent.longest * kMostNearFieldRefinement < bands_[sheet].wave_size) return false;
  const double clearance = sizing_.separation * extent.longest;
  if (has_source_within(model_, extent.box, clearance))
    return has_receiver_within(model_, extent.box, clearance);
  // Nor may one hold both a receiver and the fringe of a source's shape.
  return std::ranges::any_of(shapes_,
                             [&](const SourceShape& shape) {
                               return shape.layer == map_.layout().sheets[sheet].layer &&
                                      overlap(extent.box, shape.bounds, -kFringe * shape.width());
                             }) &&
         has_receiver_within(model_, extent.box, 0);
}

/// What a rough element gets wrong stays near it, so only those at receivers are split.
bool StaticCriterion::misses_terrain(const Cell& cell, int sheet, const Extent& extent) const {
  return !sizing_.stated.everywhere && !map_.is_box(cell) &&
         cell.level < map_.layout().sheets[sheet].wave_level() + kMostTerrainSplits &&
         has_receiver_within(model_, extent.box, kTerrainReach * extent.longest) &&
         roughness(map_, cell, sizing_.degree) > sizing_.most_roughness;
}

bool StaticCriterion::misses_box(const Extent& extent) const {
  return std::ranges::any_of(sizing_.stated.boxes, [&](const RefinementBox& region) {
    return overlap(extent.box, region.box, 1e-6 * extent.longest) &&
           extent.longest > region.element_size * kRoundOff;
  });
}

/// Whether the edge of a layer that is absent in places crosses the cell.
bool StaticCriterion::is_on_edge(const Cell& cell) const {
  const int level = map_.layout().footprint_level;
  if (level <= cell.level || !model_.layers[map_.sheet(cell).layer].is_absent) return false;
  const int first = layer_in(model_, map_, cell);
  const std::int64_t count = std::int64_t{1} << (level - cell.level);
  for (std::int64_t i = 1; i < count * count; ++i) {
    const Cell column{level,
                      {count * cell.index[0] + i % count, count * cell.index[1] + i / count,
                       count * cell.index[2]}};
    if (layer_in(model_, map_, column) != first) return true;
  }
  return false;
}

}  // namespace

RefinementCriterion criterion_for(const std::vector<Band>& bands, const Sizing& sizing) {
  return [bands, sizing](const Plan& plan, const BrickMap& map, const Cell& cell, bool for_waves) {
    return StaticCriterion(plan.model, map, bands, sizing, plan.shapes).splits(cell, for_waves);
  };
}

/// For ADER, which alone has a dynamic mesh.
double longest_step_of(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell) {
  const std::vector<double> nodes = quadrature(scheme.nodes, scheme.degree + 1).nodes;
  const ElementSamples element = mesh.element(cell);
  const std::size_t plane = element.map.columns.size();
  const std::size_t distinct =
      element.map.is_box && element.media.size() == 1 ? 1 : plane * nodes.size();
  // The eigenvalues are needed only at the node that a cheap bound finds worst.
  double worst_bound = 0;
  std::size_t worst_node = 0;
  std::array<Vec3, 3> worst_gradients{};
  for (std::size_t node = 0; node < distinct; ++node) {
    const Column& column = element.map.columns[node % plane];
    std::array<Vec3, 3> gradients{};
    double bound = 0;
    for (int axis = 0; axis < 3; ++axis) {
      gradients[axis] = element.map.area_vector(axis, column, nodes[node / plane]);
      for (double& component : gradients[axis]) component /= element.map.jacobian(column);
      bound += element.medium(node).fastest() * norm(gradients[axis]);
    }
    if (!(column.height > 0)) return 0;
    if (bound > worst_bound)
      std::tie(worst_bound, worst_node, worst_gradients) = std::tie(bound, node, gradients);
  }
  // Where the medium jumps, the faces have the impedance of the densest node.
  const auto [lightest, densest] = std::ranges::minmax_element(element.media, {}, &Medium::rho);
  const double wave_rate = (mesh.may_jump(cell) ? densest->rho / lightest->rho : 1) *
                           crossing_rate(element.medium(worst_node), worst_gradients) /
                           unit_step(scheme);

  const Box box = mesh.map().reference_box(cell);
  double damping = 0;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double node : {nodes.front(), nodes.back()}) {
      const Pml::Rates rates = mesh.pml().rates(axis, box[axis], node);
      damping = std::max(damping, rates.damping * (1 + 3 * mesh.pml().sponge[axis]) + rates.shift);
    }
  }
  const double kosloff = std::ranges::max_element(element.media, {}, &Medium::kosloff)->kosloff;
  if (mesh.layer(cell).loss == Loss::kConstantQ)
    damping = std::max(damping, mesh.relaxation().rates().back());
  return std::min(scheme.courant * (1 / (std::max(wave_rate, damping) + 2 * kosloff)),
                  mesh.model().end_time / 8);
}

}  // namespace tremula::format1
