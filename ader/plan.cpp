#include "ader/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <limits>
#include <numbers>

#include "ader/accuracy.hpp"
#include "ader/plan_cost.hpp"
#include "amr/criteria.hpp"
#include "amr/together.hpp"
#include "curvilinear/input_error.hpp"

namespace tremula {
namespace {

/// Round-off in single precision shows in the seismograms below this.
constexpr double kSinglePrecisionAccuracy = 2e-4;

Plan plan_with(const Scheme& scheme, const Model& model, const Strata& strata,
               const SourceBand& band, const Wishes& wishes) {
  Plan plan{model, scheme, sizing_for(model, strata, band, scheme, wishes), {}, {}, band, {}};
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

[[noreturn]] void refuse_size(double elements, double bytes, double memory) {
  throw InputError(
      fmt::format("mesh: {:.3g} elements or more need {:.3g} GB and cannot fit in memory ({:.3g} "
                  "GB). Relax mesh.accuracy, "
                  "mesh.max_frequency or the element sizes, shrink the domain, or use more nodes",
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
  std::optional<Plan> best;
  double least = std::numeric_limits<double>::infinity();
  // With a stated size the work cannot choose the degree.
  const std::optional<int> stated_degree =
      wishes.sizes.everywhere ? wishes.degree.value_or(Scheme().degree) : wishes.degree;
  for (int degree = stated_degree.value_or(wishes.accuracy > 0.02 ? 4 : 5);
       degree <= stated_degree.value_or(7); ++degree) {
    const int shallowest = wishes.predictor_depth.value_or(2);
    for (int depth = shallowest;
         depth <= (wishes.predictor_depth || wishes.sizes.everywhere ? shallowest : 3); ++depth) {
      const Precision precision = wishes.precision.value_or(
          wishes.accuracy < kSinglePrecisionAccuracy ? Precision::kDouble : Precision::kSingle);
      Plan plan =
          plan_with({degree, wishes.nodes, precision, depth, wishes.local_stepping, wishes.courant},
                    model, strata, band, wishes);
      if (plan.layout.cost >= least) continue;
      shape_first_sources(plan, 1);
      const double total = cost_of(plan);
      if (total < least) std::tie(least, best) = std::tuple(total, std::move(plan));
    }
  }
  if (!best) throw InputError("mesh: no mesh meets the sizes");
  if (model.sources.size() > 1) shape_first_sources(*best, model.sources.size());
  best->pml = pml_for(model, strata, band, best->layout.brick, wishes);
  return *best;
}

Discretisation discretise(const Plan& plan, const Communicator& communicator, double memory) {
  const Model& model = plan.model;
  const double smallest_element = bytes_per_element(plan.scheme, true, true, 0);
  if (plan.layout.elements * smallest_element > memory)
    refuse_size(plan.layout.elements, plan.layout.elements * smallest_element, memory);
  const Scheme& scheme = plan.scheme;
  MediumMesh mesh(model, BrickMap(plan.layout.brick, scheme.degree), plan.pml,
                  SbpOperator(scheme.nodes, scheme.degree));
  Forest forest(communicator, mesh.map().trees(),
                {model.is_periodic(0), model.is_periodic(1), model.is_periodic(2)});
  const double most = std::min(memory / smallest_element, 1e9 * communicator.size());
  if (!forest.refine(
          StaticCriterion(model, mesh.map(), plan.layout.bands, plan.sizing, plan.shapes),
          static_cast<std::int64_t>(most))) {
    refuse_size(most, memory, memory);
  }
  Discretisation result{scheme, std::move(mesh), std::move(forest), {}, {}};
  const double bytes = communicator.sum(local_memory(result));
  if (bytes > memory) refuse_size(static_cast<double>(result.forest.global_count()), bytes, memory);
  result.clusters = choose_clusters(result.mesh, scheme, result.forest);
  together(communicator, [&] {
    result.sources = local_sources(result.mesh, result.forest.topology(), plan.shapes);
  });
  return result;
}

double local_memory(const Discretisation& d) {
  const Topology& topology = d.forest.topology();
  double bytes = 0;
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    bytes += bytes_per_element(d.scheme, d.mesh.map().is_box(cell), d.mesh.is_uniform(cell),
                               std::popcount(d.mesh.damped_axes(cell)));
  }
  return bytes;
}

}  // namespace tremula
