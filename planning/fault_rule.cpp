#include "planning/fault_rule.hpp"

#include <numbers>
#include <numeric>

#include "support/fitted.hpp"

namespace tremula {
namespace {

constexpr double kBandPointsInOctave = 8;
constexpr int kFaultLattice = 40;
constexpr double kShareOfShorterZones = 0.05;
/// A fault that hardly weakens still needs so many elements across it.
constexpr double kFewestElementsAcross = 8;

}  // namespace

FrontScale front_scale(const Model& model, const Fault& fault) {
  std::vector<FrontScale> all;
  for_lattice({fault.bounds[1 - fault.axis], fault.bounds[2], {}}, kFaultLattice,
              [&](double along, double z) {
                const Vec3 point = fault.point_at(along, z);
                const FaultPlace place = fault.place_of(point);
                if (!fault.holds(place) || place.depth < 0) return;
                const Medium medium =
                    model.medium(std::max(model.layer_at(point), model.ground_layer()), point);
                all.push_back({fault.point_with(fault.values_at(place), fault.normal_at(point))
                                   .cohesive_zone(medium.mu()),
                               medium.vs});
              });
  std::ranges::stable_sort(all, {}, &FrontScale::cohesive_zone);
  const auto weak = std::ranges::count_if(
      all, [](const FrontScale& own) { return std::isfinite(own.cohesive_zone); });
  FrontScale scale =
      all.at(static_cast<std::size_t>(kShareOfShorterZones * static_cast<double>(weak)));
  scale.cohesive_zone = std::min(
      scale.cohesive_zone, std::min(fault.length, fault.depths.length()) / kFewestElementsAcross);
  return scale;
}

std::vector<double> fault_sizes(const Model& model, const Request& request, int degree) {
  std::vector<double> sizes;
  sizes.reserve(model.faults.size());
  for (const Fault& fault : model.faults) {
    sizes.push_back(fault.element_size.value_or(request.sizes.everywhere.value_or(
        fitted::kSpacingInCohesiveZone *
        std::pow(request.accuracy / 0.01, fitted::kPowerOfFaultSize) * (degree + 1) *
        front_scale(model, fault).cohesive_zone)));
  }
  return sizes;
}

SourceBand fault_band(const Model& model, std::optional<double> max_frequency) {
  Interval frequencies{kHuge, 0};
  for (const Fault& fault : model.faults) {
    const FrontScale scale = front_scale(model, fault);
    const double width = std::min(fault.length, fault.depths.length());
    frequencies = {std::min(frequencies.low, scale.vs / (2 * width)),
                   std::max(frequencies.high, scale.vs * fitted::kWavelengthsInFault / width)};
  }
  const double highest =
      max_frequency.value_or(frequencies.high / (model.receivers.empty() ? 2 : 1));
  // Over the corner a velocity's spectrum falls as 1 / omega, and so does its power in an octave.
  SourceBand band;
  const int count = static_cast<int>(kBandPointsInOctave * std::log2(highest / frequencies.low));
  for (int i = std::max(count, 0); i >= 0; --i) {
    band.omega.push_back(2 * std::numbers::pi * highest * std::exp2(-i / kBandPointsInOctave));
    band.power.push_back(1 / band.omega.back());
  }
  const double sum = std::accumulate(band.power.begin(), band.power.end(), 0.0);
  for (double& power : band.power) power /= sum;
  return band;
}

}  // namespace tremula
