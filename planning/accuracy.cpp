#include "planning/accuracy.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <numbers>
#include <numeric>

#include "planning/pml_rules.hpp"
#include "planning/wave_sizes.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

/// Under the frequency `corner` the velocity near a moment follows its rate, down to frequency 0,
/// where the waves have no power. It is as wrong as the modulus.
std::vector<double> power_near_moment(const SourceBand& band, double exponent, double corner) {
  std::vector<double> power = band.power;
  for (std::size_t i = 0; i < power.size(); ++i)
    power[i] *= 1 + std::pow(corner / band.omega[i], 2 * exponent);
  const double sum = std::accumulate(power.begin(), power.end(), 0.0);
  for (double& share : power) share /= sum;
  return power;
}

double share_of_dispersion(const Model& model) {
  // Among several layers the slowest wave carries only a part of a seismogram.
  if (model.has_only_flat_layers() && model.layers.size() > 1)
    return fitted::kShareOfDispersionInLayers;
  return model.basins.empty() ? fitted::kShareOfDispersion : fitted::kShareOfDispersionWithBasins;
}

}  // namespace

double radiation_exponent(const Model& model) {
  const bool guides_waves =
      model.layers.size() > 1 || !model.basins.empty() ||
      std::ranges::any_of(model.boundaries, [](const Boundary& b) { return b.normal > 0; });
  return guides_waves ? 1.5 : 1;
}

Sizing sizing_for(const Model& model, const Strata& strata, const SourceBand& band,
                  const Scheme& scheme, const Request& request) {
  const double accuracy = request.accuracy;
  const double decades = std::log10(0.01 / accuracy);
  const auto waves = std::make_shared<const WaveSizes>(model, strata, band, scheme,
                                                       share_of_dispersion(model) * accuracy);
  Sizing sizing;
  sizing.degree = scheme.degree;
  sizing.stated = request.sizes;
  sizing.crossing_time = waves->crossing_time();
  sizing.travel_time = model.basins.empty() ? waves->travel_time() : waves->duration();
  if (!model.basins.empty()) sizing.basin_crossing_time = waves->lasting_crossing_time();
  sizing.size_ratios = waves->size_ratios();
  sizing.accuracy = accuracy;
  sizing.mean_omega = band.mean_omega();
  // Every layout asks for the same few, and each takes a search.
  using Known = std::map<std::array<double, 3>, std::array<double, 2>>;
  sizing.wave_sizes = [waves, known = std::make_shared<Known>()](double speed,
                                                                 const Interval& heights) {
    const auto [entry, is_new] = known->try_emplace({speed, heights.low, heights.high});
    if (is_new) entry->second = waves->sizes(speed, heights);
    return entry->second;
  };
  sizing.source_tolerance = fitted::kShareOfSourceAlongAxis * accuracy;
  // No shape has fewer modes than the floor.
  sizing.source_modes_per_node =
      std::max(fitted::kFewestSourceModes, fitted::kSourceModes * std::pow(1.5, -decades));
  sizing.shortest_period = 2 * std::numbers::pi / band.upper_omega(accuracy);
  // Short waves that leak from slow rock decay exponentially, by the accuracy within this.
  sizing.grading = 9 / std::log(1 / accuracy);
  sizing.slope_tolerance = (model.basins.empty() ? 1 : fitted::kShareOfSlopeWithBasins) * accuracy;
  sizing.most_roughness = fitted::kShareOfRoughness * accuracy;
  sizing.spare_levels =
      request.dynamic.value_or(false) && model.faults.empty() ? request.adaptation.levels : 0;
  sizing.pml = pml_size_for(model, strata, sizing, request);
  return sizing;
}

double longest_accurate_step(const Model& model, const SourceBand& band, const Request& request) {
  if (request.integrator != Integrator::kLeapfrog || request.sizes.everywhere) return kHuge;
  // The phase drifts by omega^3 dt^2 / 24 in each second.
  double squares = 0;
  for (std::size_t i = 0; i < band.omega.size(); ++i)
    squares += band.power[i] * std::pow(band.omega[i], 6);
  return std::sqrt(24 * fitted::kShareOfLeapfrog * request.accuracy /
                   (std::sqrt(squares) * model.end_time));
}

Relaxation relaxation_for(const Model& model, const Strata& strata, const SourceBand& band,
                          const SourceBand& of_sources, const Request& request) {
  if (!model.has_loss(Loss::kConstantQ)) return {};
  double path =
      model.has_closed_side() || model.receivers.empty() || !model.basins.empty() ? kInfinity : 0;
  double nearest = kInfinity;
  for (const PointSource& source : model.sources) {
    for (const Receiver& receiver : model.receivers) {
      const double way = source.distance_to(receiver.position);
      path = std::max(path, way);
      if (norm(source.force) == 0) nearest = std::min(nearest, way);
    }
  }
  const double slowest = std::ranges::min(strata.slices, {}, &Slice::slowest_vs).slowest_vs;
  // The sampling may miss a small lossy body.
  const double inverse_q =
      std::max(std::ranges::max(strata.slices, {}, &Slice::inverse_q).inverse_q, 1e-4);
  RelaxationRequest wanted{model.reference_frequency, inverse_q,
                           std::min(model.end_time, path / slowest),
                           fitted::kShareOfRelaxation * request.accuracy, request.mechanisms};
  if (model.exact_frequency > 0)
    return {SourceBand::monochrome(2 * std::numbers::pi * model.exact_frequency), wanted};
  const double corner =
      std::ranges::max(strata.slices, {}, &Slice::slowest_vs).slowest_vs / std::max(nearest, 1.0);
  wanted.near_power = power_near_moment(of_sources, radiation_exponent(model), corner);
  return {band, wanted};
}

}  // namespace tremula
