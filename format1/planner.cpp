#include <algorithm>
#include <numbers>

#include "format1/parts.hpp"

namespace tremula::format1 {
namespace {

/// The steps are the checkpoint's, so nothing that only limits them is set.
Scheme scheme_of(const Request& request, const Choices& choices) {
  return {.degree = choices.degree,
          .nodes = request.nodes,
          .precision = request.precision.value_or(request.accuracy < 2e-4 ? Precision::kDouble
                                                                          : Precision::kSingle),
          .predictor_depth = choices.predictor_depth,
          .local_stepping = request.local_stepping && request.integrator == Integrator::kAder,
          .courant = choices.courant,
          .flux = request.flux,
          .penalty = request.penalty,
          .integrator = request.integrator};
}

Sizing sizing_for(const Model& model, const Strata& strata, const SourceBand& band,
                  const Scheme& scheme, const Request& request) {
  const double accuracy = request.accuracy;
  Sizing sizing{.degree = scheme.degree, .stated = request.sizes};
  size_for_waves(model, strata, band, scheme, 0.7 * accuracy, sizing);
  sizing.source_tolerance = 0.3 * accuracy;
  sizing.source_modes_per_node = std::max(0.35, 0.65 * std::pow(1.5, -std::log10(0.01 / accuracy)));
  sizing.shortest_period = 2 * std::numbers::pi / band.upper_omega(accuracy);
  sizing.grading = 9 / std::log(1 / accuracy);
  const double ellipse = std::pow(100 * std::max(1.0, std::sqrt(0.01 / accuracy)) / accuracy,
                                  1.0 / (scheme.degree + 1));
  sizing.separation = ((ellipse + 1 / ellipse) / 2 - 1) / 2;
  sizing.slope_tolerance = accuracy;
  sizing.most_roughness = 0.5 * accuracy;
  sizing.spare_levels = request.dynamic.value_or(false) ? request.adaptation.levels : 0;
  sizing.pml = pml_size_for(model, strata, sizing, request);
  return sizing;
}

Relaxation relaxation_for(const Model& model, const Strata& strata, const SourceBand& band,
                          const Request& request) {
  if (std::ranges::count(model.layers, Loss::kConstantQ, &Layer::loss) == 0) return {};
  double path = model.has_closed_side() || model.receivers.empty() ? kInfinity : 0;
  for (const PointSource& source : model.sources) {
    for (const Receiver& receiver : model.receivers)
      path = std::max(path, source.distance_to(receiver.position));
  }
  const double slowest = std::ranges::min(strata.slices, {}, &Slice::slowest_vs).slowest_vs;
  const double inverse_q = std::ranges::max(strata.slices, {}, &Slice::inverse_q).inverse_q;
  return {model.exact_frequency > 0
              ? SourceBand::monochrome(2 * std::numbers::pi * model.exact_frequency)
              : band,
          {.reference_frequency = model.reference_frequency,
           .inverse_q = std::max(inverse_q, 1e-4),
           .travel_time = std::min(model.end_time, path / slowest),
           .tolerance = 0.4 * request.accuracy,
           .mechanisms = request.mechanisms}};
}

}  // namespace

SourceBand band_of_sources(const Model& model, const Request& request) {
  if (model.sources.empty()) {
    return SourceBand::monochrome(
        2 * std::numbers::pi *
        request.max_frequency.value_or(std::max(model.exact_frequency, 1 / model.end_time)));
  }
  const bool guides_waves =
      model.layers.size() > 1 ||
      std::ranges::any_of(model.boundaries, [](const Boundary& b) { return b.normal > 0; });
  return source_band(model.sources, guides_waves ? 1.5 : 1, request.max_frequency);
}

Plan plan_again(const Model& model, Request request, const Choices& choices) {
  request.dynamic = choices.is_dynamic;
  const Strata strata = strata_of(model);
  Plan plan{.model = model,
            .scheme = scheme_of(request, choices),
            .band = band_of_sources(model, request),
            .accuracy = request.accuracy};
  const Sizing sizing = sizing_for(model, strata, plan.band, plan.scheme, request);
  if (choices.is_dynamic) {
    plan.adaptation = {.levels = request.adaptation.levels,
                       .most_elements = request.adaptation.most_elements,
                       .releases = request.adaptation.releases,
                       .share_of_misfit = 0.3,
                       .radiated_stress = 0.2,
                       .precursor_periods = 2};
  }
  plan.model.domain = domain_around_sources(model, strata, sizing);
  if (model.has_pml(kTopFace)) plan.model.layers[0].top = Surface(plan.model.domain[2].high);
  Strata widened = plan.model.domain == model.domain ? strata : strata_of(plan.model);
  fade_reliefs(widened, plan.model.domain, sizing);
  const Layout layout = cheapest_layout(plan.model, widened, sizing, plan.scheme);

  plan.brick = layout.brick;
  plan.shapes = shape_sources(plan.model, layout, sizing, plan.band);
  plan.pml = pml_for(model, strata, plan.band, layout.brick, sizing.pml, request);
  plan.relaxation = relaxation_for(model, strata, plan.band, request);
  plan.criterion = criterion_for(layout.bands, sizing);
  plan.step_rule = longest_step_of;
  plan.shortest_period = sizing.shortest_period;
  for (const Band& band : layout.bands)
    plan.speeds.push_back({.slowest_vs = band.slowest_vs, .fastest_vp = band.fastest_vp});
  plan.surface_vs = widened.slices[0].slowest_vs;
  plan.elements = layout.elements;
  return plan;
}

}  // namespace tremula::format1
