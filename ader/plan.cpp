#include "ader/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ader/element_parcels.hpp"
#include "amr/together.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kMostExcessOfDynamicMesh = 8;
constexpr double kFewestCyclesInPeriod = 12;

/// For the coarser cells of a dynamic mesh, as far as maps can still be sampled between cycles.
void add_slower_clusters(const Plan& plan, Clusters& clusters) {
  const double longest =
      std::min(plan.shortest_period, plan.model.end_time) / kFewestCyclesInPeriod;
  const int levels = plan.adaptation ? plan.adaptation->levels : 0;
  for (int i = 0; i < levels && 2 * clusters.cycle_time() <= longest; ++i)
    clusters.elements.push_back(0);
  clusters.nodes.resize(clusters.count());
  clusters.fit_to(plan.model.end_time);
}

[[noreturn]] void refuse_size(double elements, double bytes, double memory) {
  throw InputError(
      fmt::format("mesh: {:.3g} elements or more need {:.3g} GB and cannot fit in memory ({:.3g} "
                  "GB). Relax mesh.accuracy, "
                  "mesh.max_frequency or the element sizes, shrink the domain, or use more nodes; "
                  "`check --ranks N` estimates that",
                  elements, bytes / 1e9, memory / 1e9));
}

void require_memory(const Discretisation& d, double room, double memory) {
  const double bytes = d.communicator().sum(local_memory(d));
  if (bytes > room) refuse_size(static_cast<double>(d.forest.global_count()), bytes, memory);
}

void project_sources(const Plan& plan, Discretisation& d) {
  together(d.communicator(), [&] {
    const SourceProjector project(d.mesh, plan.shapes);
    for (int e = 0; e < d.topology().local_count; ++e)
      d.sources.push_back(project(d.topology().cells[e]));
  });
}

std::optional<Forest::UpperBrick> sea_brick(const BrickMap& map) {
  if (!map.layout().sea) return std::nullopt;
  int height = 0;
  while (&map.deck_at(height) == &map) ++height;
  const std::array<int, 3> trees = map.deck_at(height).trees();
  return {{height, {trees[0], trees[1]}, [map, height](int axis, double own) {
             return map.space_to_brick(axis, map.deck_at(height).brick_to_space(axis, own));
           }}};
}

void take_steps(const StoredSteps& steps, double end_time, Clusters& clusters) {
  clusters.step = steps.step;
  clusters.elements.resize(steps.clusters);
  clusters.nodes.resize(steps.clusters);
  clusters.cycles = std::llround(end_time / clusters.cycle_time());
}

}  // namespace

MediumMesh mesh_of(const Plan& plan) {
  return {plan.model,      BrickMap(plan.brick, plan.scheme.degree),
          plan.pml,        plan.scheme,
          plan.relaxation, plan.degree_rule};
}

Forest unrefined_forest(const MediumMesh& mesh, const Communicator& communicator) {
  const Model& model = mesh.model();
  return {communicator,
          mesh.map().trees(),
          {model.is_periodic(0), model.is_periodic(1), model.is_periodic(2)},
          sea_brick(mesh.map())};
}

Discretisation discretise(const Plan& plan, const Communicator& communicator, double memory) {
  const Model& model = plan.model;
  const Scheme& scheme = plan.scheme;
  // A dynamic mesh is never all awake, and says so itself if it outgrows the memory.
  const double room = plan.adaptation ? kMostExcessOfDynamicMesh * memory : memory;
  const Degrees least = plan.degree_rule ? kLeastDegrees : Degrees{scheme.degree, scheme.degree};
  double smallest_element = kInfinity;
  for (const Layer& layer : model.layers)
    smallest_element =
        std::min(smallest_element,
                 bytes_per_element(scheme, {.physics = layer.physics, .degrees = least}, true, 0));
  if (plan.elements * smallest_element > room)
    refuse_size(plan.elements, plan.elements * smallest_element, memory);
  MediumMesh mesh = mesh_of(plan);
  Forest forest = unrefined_forest(mesh, communicator);
  const double most = std::min(room / smallest_element, 1e9 * communicator.size());
  if (!forest.refine([&](const Cell& cell) { return plan.splits(mesh.map(), cell); },
                     static_cast<std::int64_t>(most))) {
    refuse_size(most, room, memory);
  }
  Discretisation d{scheme, std::move(mesh), std::move(forest), {}, {}, plan.band, plan.grid};
  require_memory(d, room, memory);
  d.clusters = choose_clusters(d.mesh, scheme, plan.adaptation.has_value(), d.forest,
                               plan.grid ? plan.grid->points() : 0);
  if (plan.adaptation && scheme.local_stepping) add_slower_clusters(plan, d.clusters);
  project_sources(plan, d);
  return d;
}

Discretisation discretise_again(const Plan& plan, const Communicator& communicator, double memory,
                                const StoredSteps& steps, const std::vector<Parcel>& elements) {
  if (plan.adaptation) {
    Discretisation d = discretise(plan, communicator, memory);
    for (int& cluster : d.clusters.of_element) cluster = std::min(cluster, steps.clusters - 1);
    take_steps(steps, plan.model.end_time, d.clusters);
    share_clusters(d.mesh, d.forest, d.clusters);
    return d;
  }
  MediumMesh mesh = mesh_of(plan);
  Forest forest = unrefined_forest(mesh, communicator);
  Discretisation d{plan.scheme, std::move(mesh), std::move(forest), {}, {}, plan.band, plan.grid};
  take_steps(steps, plan.model.end_time, d.clusters);
  regrow(d, elements, false);
  require_memory(d, memory, memory);
  project_sources(plan, d);
  return d;
}

double grid_bytes(const GridPlan& grid, const MediumMesh& mesh, const Scheme& scheme) {
  const Model& model = mesh.model();
  const int mechanisms = mesh.relaxation().count();
  const bool varies = std::ranges::any_of(
      model.layers.begin() +
          model.stratum_at({model.domain[0].low, model.domain[1].low, grid.top()}),
      model.layers.end(), [](const Layer& layer) { return !layer.uniform; });
  return grid.points() *
         (grid.unknowns_of_point(mechanisms) + (varies ? kSolidFields + 6 * mechanisms : 0)) *
         (scheme.precision == Precision::kSingle ? sizeof(float) : sizeof(double));
}

double local_memory(const Discretisation& d) {
  double bytes = d.grid ? grid_bytes(*d.grid, d.mesh, d.scheme) / d.communicator().size() : 0;
  for (int e = 0; e < d.topology().local_count; ++e) {
    if (!d.clusters.of_element.empty() && !d.clusters.is_awake(e)) continue;
    const Cell& cell = d.topology().cells[e];
    bytes += bytes_per_element(d.scheme, d.mesh.kind(cell), d.mesh.is_uniform(cell),
                               d.mesh.damped_axes(cell));
  }
  return bytes;
}

}  // namespace tremula
