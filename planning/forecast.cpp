#include "planning/forecast.hpp"

#include <bit>
#include <chrono>
#include <numeric>
#include <random>

#include "ader/adapt/cell_facts.hpp"
#include "ader/solver.hpp"
#include "planning/grid_rule.hpp"
#include "planning/planner.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

constexpr int kSampledPaths = 4000;
/// A cluster's step is on average this part of what its elements allow.
constexpr double kUsedPartOfStep = 0.8;
constexpr double kSecondsOfTiming = 0.15;
constexpr std::int64_t kStepsAtOnce = 8;

/// For each node.
double cost_with_faces(const Degrees& degrees) {
  return 1 + fitted::kCostOfFaceNode * (4.0 / degrees.line_nodes(0) + 2.0 / degrees.line_nodes(2));
}

void add_cells(Forecast& forecast, const MediumMesh& mesh, const Scheme& scheme, const Cell& cell,
               double count, double steps) {
  const ElementKind kind = mesh.kind(cell);
  const unsigned damped = mesh.damped_axes(cell);
  const PartWidths widths = part_widths(kind, damped);
  const double nodes = count * kind.degrees.nodes();
  forecast.elements += count;
  forecast.nodes += nodes;
  if (is_beyond_layer(mesh, cell)) return;
  forecast.core_elements += damped == 0 ? count : 0;
  forecast.solver_bytes += count * bytes_per_element(scheme, kind, mesh.is_uniform(cell), damped);
  forecast.unknowns += nodes * std::accumulate(widths.begin(), widths.end(), 0);
  forecast.node_updates += nodes * steps;
  forecast.work += count * work_of_cell(mesh, scheme, cell, steps);
}

void add_grid(Forecast& forecast, const GridPlan& grid, const MediumMesh& mesh,
              const Scheme& scheme, double steps) {
  const int mechanisms = mesh.relaxation().count();
  forecast.solver_bytes += grid_bytes(grid, mesh, scheme);
  forecast.unknowns += grid.points() * grid.unknowns_of_point(mechanisms);
  forecast.node_updates += grid.points() * steps;
  forecast.work += grid_work(grid, mechanisms) * grid.longest_step * steps;
}

}  // namespace

double work_of_cell(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell, double steps) {
  const ElementKind kind = mesh.kind(cell);
  const bool is_verlet = takes_verlet_steps(scheme, kind, mesh.model().end_time / steps);
  return kind.degrees.nodes() * steps * relative_cost(kind, std::popcount(mesh.damped_axes(cell))) *
         (is_verlet ? fitted::kCostOfVerlet : 1) * cost_with_faces(kind.degrees) /
         cost_with_faces({scheme.degree, scheme.degree});
}

Forecast forecast_for(const Discretisation& d) {
  Forecast sum;
  for (int e = 0; e < d.topology().local_count; ++e) {
    add_cells(sum, d.mesh, d.scheme, d.topology().cells[e], 1,
              1.0 * d.clusters.cycles * d.clusters.steps_per_cycle(d.clusters.of_element[e]));
  }
  for (double* value : {&sum.elements, &sum.nodes, &sum.core_elements, &sum.solver_bytes,
                        &sum.unknowns, &sum.node_updates, &sum.work})
    *value = d.communicator().sum(*value);
  if (d.grid) add_grid(sum, *d.grid, d.mesh, d.scheme, static_cast<double>(d.clusters.cycles));
  return sum;
}

Forecast sampled_forecast(const Plan& plan) {
  const MediumMesh mesh = mesh_of(plan);
  const std::vector<Sheet>& sheets = plan.brick.sheets;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> fraction;
  // Every sheet gets its share of the paths, however thin it is.
  const int paths = std::max(8, kSampledPaths / static_cast<int>(sheets.size()));
  Forecast sum;
  double shortest = kInfinity;
  double bottom = 0;
  for (const Sheet& sheet : sheets) {
    const double thickness = std::ldexp(1, -sheet.level);
    const std::array<int, 3> trees = mesh.map().deck_at(bottom).trees();
    for (int path = 0; path < paths; ++path) {
      const Vec3 point{trees[0] * fraction(random), trees[1] * fraction(random),
                       bottom + thickness * fraction(random)};
      Cell cell = Cell::at(sheet.level, point);
      while (cell.level < kMaxLevel && plan.splits(mesh.map(), cell))
        cell = Cell::at(cell.level + 1, point);
      const double step = allowed_step(mesh, plan.scheme, cell);
      shortest = std::min(shortest, step);
      add_cells(sum, mesh, plan.scheme, cell,
                std::ldexp(thickness * trees[0] * trees[1] / paths, 3 * cell.level),
                plan.model.end_time / (kUsedPartOfStep * step));
    }
    bottom += thickness;
  }
  if (!plan.scheme.local_stepping) {
    const double updates = sum.nodes * plan.model.end_time / shortest;
    sum.work *= updates / sum.node_updates;
    sum.node_updates = updates;
  }
  if (plan.grid) {
    const double step = plan.scheme.local_stepping ? plan.grid->longest_step : shortest;
    add_grid(sum, *plan.grid, mesh, plan.scheme, plan.model.end_time / step);
  }
  return sum;
}

double seconds_per_cycle(const Discretisation& d) {
  const std::unique_ptr<Solver> solver = make_solver(d);
  const std::int64_t cycles =
      std::max<std::int64_t>(1, kStepsAtOnce / d.clusters.steps_per_cycle(0));
  solver->advance(0);  // which sets up what needs all ranks
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  double seconds = 0;
  while (seconds < kSecondsOfTiming) {
    solver->advance(cycles);
    seconds = d.communicator().max(std::chrono::duration<double>(Clock::now() - start).count());
  }
  return seconds / static_cast<double>(solver->cycles());
}

double seconds_per_node_update(const Scheme& scheme) {
  Model model;
  model.domain = {{{0, 8}, {0, 8}, {-4, 0}}};
  model.boundaries.fill(Boundary::reflecting(1));
  model.layers = {Layer::of(Surface(0), {{1, 2, 1}})};
  model.end_time = 1;
  Request request;
  request.degree = scheme.degree;
  request.sizes.everywhere = 1;
  Plan plan = make_plan(model, request);
  plan.scheme = scheme;
  plan.scheme.longest_verlet_step = 0;
  plan.scheme.implicit_unknowns = 0;
  const Discretisation d = discretise(plan, Communicator::self(), kHuge);
  return seconds_per_cycle(d) / d.clusters.node_updates_per_cycle();
}

}  // namespace tremula
