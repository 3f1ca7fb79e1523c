#include "ader/adapt/cell_facts.hpp"

#include <algorithm>

namespace tremula {
namespace {

constexpr int kRoundsKept = 8;
/// For unrelaxed moduli, and for what the sampling of the speeds misses.
constexpr double kMarginOfSpeed = 1.05;

bool reaches(const Box& box, const Cell& cell) {
  for (int axis = 0; axis < 3; ++axis) {
    if (box[axis].low > cell.brick_coordinate(axis, 1) ||
        box[axis].high < cell.brick_coordinate(axis, 0))
      return false;
  }
  return true;
}

}  // namespace

bool is_beyond_layer(const MediumMesh& mesh, const Cell& cell) {
  const Box box = mesh.map().reference_box(cell);
  for (int axis = 0; axis < 3; ++axis) {
    const Interval& outer = mesh.pml().outer[axis];
    if (!outer.contains(box[axis].at(0.01)) && !outer.contains(box[axis].at(0.99))) return true;
  }
  return false;
}

CellFactCache::CellFactCache(const Plan& plan, const MediumMesh& mesh)
    : plan_(plan),
      mesh_(mesh),
      projector_(mesh, plan.shapes),
      fastest_(kMarginOfSpeed *
               std::ranges::max(plan.speeds, {}, &SheetSpeeds::fastest_vp).fastest_vp) {
  for (const SourceShape& shape : plan.shapes) source_boxes_.push_back(reach_of(shape));
}

Box CellFactCache::reach_of(const SourceShape& shape) const {
  const BrickMap& map = mesh_.map();
  Box space{shape.deltas[0].span(), shape.deltas[1].span(), shape.deltas[2].span()};
  std::array<bool, 3> is_whole{};
  for (int axis = 0; axis < 3; ++axis) {
    const Interval& core = map.layout().core[axis];
    const bool wraps = mesh_.model().is_periodic(axis) &&
                       !(core.contains(space[axis].low) && core.contains(space[axis].high));
    is_whole[axis] = wraps || (axis < 2 && shape.extends[axis]);
    if (is_whole[axis]) space[axis] = core;
  }
  Box box;
  box.fill({kHuge, -kHuge});
  for_lattice(space, map.layout().reliefs.empty() ? 1 : 4, [&](double x, double y) {
    for (const double z : {space[2].low, space[2].high}) {
      const Vec3 point = map.locate({x, y, z});
      for (int axis = 0; axis < 3; ++axis)
        box[axis] = {std::min(box[axis].low, point[axis]), std::max(box[axis].high, point[axis])};
    }
  });
  for (int axis = 0; axis < 3; ++axis) {
    if (is_whole[axis]) box[axis] = {0, 1.0 * map.trees()[axis]};
  }
  return box;
}

const CellFacts& CellFactCache::operator[](const Cell& cell) {
  auto found = entries_.find(cell);
  if (found == entries_.end()) found = entries_.emplace(cell, Entry{work_out(cell)}).first;
  found->second.last_use = round_;
  return found->second.facts;
}

void CellFactCache::forget_unused() {
  ++round_;
  std::erase_if(entries_,
                [&](const auto& entry) { return entry.second.last_use + kRoundsKept < round_; });
}

CellFacts CellFactCache::work_out(const Cell& cell) const {
  const Model& model = mesh_.model();
  CellFacts facts;
  facts.may_split = plan_.splits(mesh_.map(), cell);
  facts.may_merge =
      cell.level > 0 && !plan_.splits_at_rest(mesh_.map(), cell.ancestor(cell.level - 1));
  facts.in_core = mesh_.damped_axes(cell) == 0;
  facts.allowed_step = plan_.step_rule ? plan_.step_rule(mesh_, plan_.scheme, cell)
                                       : allowed_step(mesh_, plan_.scheme, cell);
  facts.sources = projector_(cell);

  constexpr std::array kProbes{0.0, 0.5, 1.0};
  const ElementMap element = mesh_.map().element(cell, kProbes, kProbes);
  const double speed = kMarginOfSpeed * plan_.speeds[mesh_.map().sheet_of(cell)].fastest_vp;
  const Vec3 centre = element.columns[4].point(0.5);
  double radius = 0;
  facts.crossing_times = {element.width_x / speed, element.width_y / speed, kHuge};
  for (const Column& column : element.columns) {
    const Slope slope = column.slope(0.5);
    facts.crossing_times[2] =
        std::min(facts.crossing_times[2], column.height / norm({slope.dx, slope.dy, 1}) / speed);
    radius =
        std::max({radius, distance(column.point(0), centre), distance(column.point(1), centre)});
  }

  double spreading = model.sources.empty() ? 1 : kHuge;
  for (std::size_t s = 0; s < model.sources.size(); ++s) {
    const PointSource& source = model.sources[s];
    const double away = std::max(source.distance_to(centre), radius);
    const bool is_point = source.extends == std::array{false, false};
    spreading = std::min(spreading, is_point ? away : (source.is_sheet() ? 1 : std::sqrt(away)));
    if (reaches(source_boxes_[s], cell) ||
        (facts.sources && !facts.sources->terms.empty() &&
         std::ranges::count(facts.sources->terms, s, &SourceTerm::source) > 0))
      facts.driven_until = std::max(facts.driven_until, support(source.time_function).high);
  }
  const Medium medium = mesh_.central_medium(cell);
  for (int axis = 0; axis < 3; ++axis) {
    // An absorbing layer works only as a whole, so what reaches it reaches its end.
    if ((mesh_.damped_axes(cell) >> axis & 1) != 0) facts.crossing_times[axis] = 0;
    facts.slow_crossing_times[axis] = facts.crossing_times[axis] * speed / medium.slowest();
  }
  facts.strength_factor = spreading * std::sqrt(medium.rho * medium.slowest());

  const double nearest = model.distance_to_nearest_receiver(centre);
  facts.is_beyond_layer = is_beyond_layer(mesh_, cell);
  facts.needed_until =
      model.end_time - (nearest - radius) / fastest_ +
      plan_.adaptation.value_or(Adaptation()).precursor_periods * plan_.shortest_period;
  return facts;
}

}  // namespace tremula
