#include "planning/plan_cost.hpp"

#include "planning/degree_choice.hpp"

#include <algorithm>

#include "ader/elements/step_limit.hpp"
#include "ader/kernels/batching.hpp"
#include "planning/forecast.hpp"
#include "support/fitted.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// On every processor alike, so that the plan does not depend on the machine.
constexpr int kLanesOfTrial = 8;

/// The work of the elements that the sources and receivers split near a point.
class RefinementCost {
 public:
  RefinementCost(const Plan& plan, const Layout& layout, const Vec3& point)
      : plan_(plan),
        layout_(layout),
        map_(plan.brick, plan.scheme.degree),
        cost_(cost_for(plan.scheme, layout.limits.sizing)),
        point_(point),
        centre_(map_.locate(point)) {}

  double sum() const {
    double total = 0;
    for (const Cell& root : map_.roots()) {
      Vec3 centre = centre_;
      if (plan_.brick.sea) centre = map_.column_point(point_[0], point_[1], root.centre()[2]);
      total += within(root, {centre[0], centre[1], centre_[2]});
    }
    return fitted::kBalanceFactor * total;
  }

 private:
  static constexpr double kReachInCells = 3;

  double within(const Cell& cell, const Vec3& centre) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (std::abs(cell.local_coordinate(axis, centre[axis]) - 0.5) > kReachInCells) return 0;
    }
    if (plan_.splits(map_, cell)) {
      double total = 0;
      for (int child = 0; child < 8; ++child) total += within(cell.child(child), centre);
      return total;
    }
    if (cell.level == map_.wave_level(cell)) return 0;
    const Extent extent = extent_of(map_, cell);
    const Slab& slab = layout_.limits.slabs[map_.sheet_of(cell)];
    // Near a source a flat cell needs along its height no more nodes a metre than along its width.
    return cost_({extent.edges,
                  slab.fastest_vp,
                  slab.design_vs,
                  map_.is_box(cell),
                  0,
                  {1, extent.edges[2] / extent.width()}});
  }

  const Plan& plan_;
  const Layout& layout_;
  BrickMap map_;
  ElementCost cost_;
  Vec3 point_;
  Vec3 centre_;
};

}  // namespace

ElementCost cost_for(const Scheme& scheme, const Sizing& sizing) {
  return [scheme, sizing](const ElementShape& shape) {
    const auto [horizontal, vertical] = degrees_for(shape.load, sizing);
    const double stages = (scheme.predictor_depth + 3) / 5.0;
    const double step_cost = stages *
                             (2 * fitted::kNodeCost[horizontal] + fitted::kNodeCost[vertical]) / 3 *
                             (horizontal + 1) * (horizontal + 1) * (vertical + 1);
    Vec3 rates{};
    for (int axis = 0; axis < 3; ++axis)
      rates[axis] =
          1 / (shape.size[axis] * courant_limit(scheme.nodes, axis == 2 ? vertical : horizontal));
    // Close to `crossing_rate`, at a fraction of its cost.
    const double fastest = std::ranges::max(rates);
    const double coupling = std::max(shape.vs, shape.vp - 2 * shape.vs * shape.vs / shape.vp);
    return step_cost *
           (shape.vp * fastest + coupling * (rates[0] + rates[1] + rates[2] - fastest)) *
           relative_cost({.is_box = shape.is_box}, shape.damped_axes);
  };
}

double cost_of(const Plan& plan, const Layout& layout) {
  if (plan.shapes.empty()) return layout.cost;
  return layout.cost + RefinementCost(plan, layout, plan.model.sources[0].position).sum();
}

double counted_work(Plan plan) try {
  // As in the layout, so that `time.local_stepping` changes only the steps.
  plan.scheme.local_stepping = plan.scheme.integrator == Integrator::kAder;
  const Discretisation d = discretise(plan, Communicator::self(), kHuge);
  const auto work_of = [&](int element) {
    const int cluster = d.clusters.of_element[element];
    return work_of_cell(d.mesh, d.scheme, d.topology().cells[element],
                        1.0 * d.clusters.cycles * d.clusters.steps_per_cycle(cluster));
  };
  double work = 0;
  for (const Batching::Group& group : group_elements(d, kLanesOfTrial).groups)
    work += kLanesOfTrial * work_of(group.elements.back());
  for (const Contact& contact : d.topology().contacts) {
    if (contact.is_hanging())
      work += fitted::kCostOfHangingFace / 4 * work_of(contact.element[contact.coarse_side]);
  }
  return work;
} catch (const InputError&) {
  return kInfinity;
}

}  // namespace tremula
