#include "ader/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <limits>
#include <numbers>

#include "ader/accuracy.hpp"
#include "ader/activity.hpp"
#include "ader/forecast.hpp"
#include "ader/plan_cost.hpp"
#include "ader/pml_rules.hpp"
#include "amr/criteria.hpp"
#include "amr/together.hpp"
#include "curvilinear/input_error.hpp"

namespace tremula {
namespace {

/// Round-off in single precision shows in the seismograms below this.
constexpr double kSinglePrecisionAccuracy = 2e-4;

constexpr double kMostExcessOfDynamicMesh = 8;
constexpr double kFewestCyclesInPeriod = 12;

/// Unasked, a mesh is dynamic only for requests like those on which it was checked, in a run long
/// enough to matter, and if it should take at most this part of the static mesh's time.
constexpr double kTightestDynamicAccuracy = 0.01;
constexpr double kLeastWorkOfDynamicMesh = 1e9;
constexpr double kMostTimeOfDynamicMesh = 0.7;

Plan plan_with(const Scheme& scheme, const Model& model, const Strata& strata,
               const SourceBand& band, const Wishes& wishes) {
  Plan plan{model, scheme, sizing_for(model, strata, band, scheme, wishes), {}, {}, band, {}};
  plan.accuracy = wishes.accuracy;
  plan.rules = wishes.rules;
  if (wishes.dynamic.value_or(false)) plan.adaptation = wishes.adaptation;
  if (plan.adaptation && wishes.rules == Rules::kFirst) {
    plan.adaptation->share_of_misfit = 0.4;
    plan.adaptation->radiated_stress = 1;
    plan.adaptation->precursor_periods = 1;
  }
  plan.model.domain = domain_around_sources(model, strata, plan.sizing);
  if (model.has_pml(kTopFace)) plan.model.layers[0].top = Surface(plan.model.domain[2].high);
  Strata widened = plan.model.domain == model.domain ? strata : flatten(plan.model);
  fade_reliefs(widened, plan.model.domain, plan.sizing);
  plan.layout = cheapest_layout(plan.model, widened, plan.sizing, cost_for(scheme));
  return plan;
}

void shape_first_sources(Plan& plan, std::size_t count) {
  const std::vector<PointSource>& sources = plan.model.sources;
  plan.shapes = shape_sources({sources.data(), std::min(count, sources.size())}, plan.model,
                              plan.layout, plan.sizing, plan.band);
}

Plan cheapest_plan(const Model& model, const Strata& strata, const SourceBand& band,
                   const Wishes& wishes) {
  std::optional<Plan> best;
  double least = std::numeric_limits<double>::infinity();
  // With a stated size the work cannot choose the degree.
  const std::optional<int> stated_degree =
      wishes.sizes.everywhere ? wishes.degree.value_or(Scheme().degree) : wishes.degree;
  const bool is_ader = wishes.integrator == Integrator::kAder;
  const int shallowest = wishes.predictor_depth.value_or(is_ader ? 2 : 3);
  const int deepest = wishes.predictor_depth || wishes.sizes.everywhere ? shallowest : 3;
  Scheme scheme{
      0,
      wishes.nodes,
      wishes.precision.value_or(wishes.accuracy < kSinglePrecisionAccuracy ? Precision::kDouble
                                                                           : Precision::kSingle),
      0,
      wishes.local_stepping && is_ader,
      wishes.courant,
      wishes.flux,
      wishes.penalty,
      wishes.integrator,
      longest_accurate_step(model, band, wishes)};
  for (scheme.degree = stated_degree.value_or(wishes.accuracy > 0.02 ? 4 : 5);
       scheme.degree <= stated_degree.value_or(7); ++scheme.degree) {
    for (scheme.predictor_depth = shallowest; scheme.predictor_depth <= deepest;
         ++scheme.predictor_depth) {
      Plan plan = plan_with(scheme, model, strata, band, wishes);
      if (plan.layout.cost >= least) continue;
      shape_first_sources(plan, 1);
      const double total = cost_of(plan);
      if (total < least) std::tie(least, best) = std::tuple(total, std::move(plan));
    }
  }
  if (!best) throw InputError("mesh: no mesh meets the sizes");
  return *best;
}

Plan whole_plan(const Model& model, const Strata& strata, const SourceBand& band,
                const Wishes& stated) {
  Wishes wishes = stated;
  if (!wishes.pml_sponge) wishes.pml_sponge = sponge_for(model);
  Plan plan = cheapest_plan(model, strata, band, wishes);
  if (model.sources.size() > 1) shape_first_sources(plan, model.sources.size());
  wishes.pml_sponge = stated.pml_sponge;
  plan.pml = pml_for(model, strata, band, plan.layout.brick, plan.sizing.pml, wishes);
  plan.relaxation = relaxation_for(model, strata, band, wishes);
  return plan;
}

bool may_choose_dynamic_mesh(const Model& model, const Wishes& wishes) {
  return !wishes.dynamic && wishes.rules != Rules::kFirst && !wishes.sizes.everywhere &&
         wishes.integrator == Integrator::kAder && wishes.local_stepping &&
         wishes.accuracy >= kTightestDynamicAccuracy &&
         std::ranges::count(model.boundaries, Boundary::Kind::kExact, &Boundary::kind) == 0;
}

/// For the coarser cells of a dynamic mesh, as far as maps can still be sampled between cycles.
void add_slower_clusters(const Plan& plan, Clusters& clusters) {
  const double longest =
      std::min(plan.sizing.shortest_period, plan.model.end_time) / kFewestCyclesInPeriod;
  for (int i = 0; i < plan.sizing.spare_levels && 2 * clusters.cycle_time() <= longest; ++i)
    clusters.elements.push_back(0);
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

}  // namespace

SourceBand band_of(const Model& model, const Wishes& wishes) {
  if (model.sources.empty()) {
    return SourceBand::monochrome(
        2 * std::numbers::pi *
        wishes.max_frequency.value_or(std::max(model.exact_frequency, 1 / model.end_time)));
  }
  const bool guides_waves =
      model.layers.size() > 1 ||
      std::ranges::any_of(model.boundaries, [](const Boundary& b) { return b.normal > 0; });
  return source_band(model.sources, guides_waves ? 1.5 : 1, wishes.max_frequency);
}

double shortest_surface_wavelength(const Model& model, const Wishes& wishes) {
  const double vs = flatten(model).slices[0].design_vs;
  return 2 * std::numbers::pi * vs / band_of(model, wishes).upper_omega(0.01);
}

Plan make_plan(const Model& model, const Wishes& wishes) {
  const Strata strata = flatten(model);
  const SourceBand band = band_of(model, wishes);
  Plan plan = whole_plan(model, strata, band, wishes);
  if (!may_choose_dynamic_mesh(model, wishes)) return plan;
  const double share = expected_activity(plan, wishes.adaptation).time;
  if (share > kMostTimeOfDynamicMesh) return plan;
  const double work = sampled_forecast(plan).work;
  if (work < kLeastWorkOfDynamicMesh) return plan;
  Wishes following = wishes;
  following.dynamic = true;
  Plan dynamic = whole_plan(model, strata, band, following);
  return share * sampled_forecast(dynamic).work <= kMostTimeOfDynamicMesh * work ? dynamic : plan;
}

MediumMesh mesh_of(const Plan& plan) {
  return {plan.model, BrickMap(plan.layout.brick, plan.scheme.degree), plan.pml,
          SbpOperator(plan.scheme.nodes, plan.scheme.degree), plan.relaxation};
}

Discretisation discretise(const Plan& plan, const Communicator& communicator, double memory) {
  const Model& model = plan.model;
  const Scheme& scheme = plan.scheme;
  // A dynamic mesh is never all awake, and says so itself if it outgrows the memory.
  const double room = plan.adaptation ? kMostExcessOfDynamicMesh * memory : memory;
  double smallest_element = kInfinity;
  for (const Layer& layer : model.layers)
    smallest_element =
        std::min(smallest_element, bytes_per_element(scheme, {layer.physics}, true, 0));
  if (plan.layout.elements * smallest_element > room)
    refuse_size(plan.layout.elements, plan.layout.elements * smallest_element, memory);
  MediumMesh mesh = mesh_of(plan);
  Forest forest(communicator, mesh.map().trees(),
                {model.is_periodic(0), model.is_periodic(1), model.is_periodic(2)});
  const double most = std::min(room / smallest_element, 1e9 * communicator.size());
  if (!forest.refine(
          StaticCriterion(model, mesh.map(), plan.layout.bands, plan.sizing, plan.shapes),
          static_cast<std::int64_t>(most))) {
    refuse_size(most, room, memory);
  }
  Discretisation d{scheme, std::move(mesh), std::move(forest), {}, {}, {}};
  if (plan.rules > Rules::kSecond) d.read_band = plan.band;
  const double bytes = communicator.sum(local_memory(d));
  if (bytes > room) refuse_size(static_cast<double>(d.forest.global_count()), bytes, memory);
  d.clusters = choose_clusters(d.mesh, scheme, plan.adaptation.has_value(), d.forest);
  if (plan.adaptation && scheme.local_stepping) add_slower_clusters(plan, d.clusters);
  together(communicator, [&] {
    const SourceProjector project(d.mesh, plan.shapes);
    for (int e = 0; e < d.topology().local_count; ++e)
      d.sources.push_back(project(d.topology().cells[e]));
  });
  return d;
}

double local_memory(const Discretisation& d) {
  double bytes = 0;
  for (int e = 0; e < d.topology().local_count; ++e) {
    if (!d.clusters.of_element.empty() && !d.clusters.is_awake(e)) continue;
    const Cell& cell = d.topology().cells[e];
    bytes += bytes_per_element(d.scheme, d.mesh.kind(cell), d.mesh.is_uniform(cell),
                               d.mesh.damped_axes(cell));
  }
  return bytes;
}

}  // namespace tremula
