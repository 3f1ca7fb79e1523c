#include "planning/verlet_rule.hpp"

#include <cmath>
#include <numbers>

#include "support/fitted.hpp"

namespace tremula {

namespace {

/// Its weakest modes gain up to 0.3 % in each element that a P wave crosses, as those of depth 3
/// do. A run as long as so many crossings is left to depth 2, which has a tenth of that.
constexpr double kMostCrossingsOfVerlet = 600;

}  // namespace

bool may_take_verlet_steps(const Model& model, const Request& request) {
  return request.integrator == Integrator::kAder && request.flux == Flux::kUpwind &&
         request.nodes != NodeSet::kRadau && !request.predictor_depth &&
         !request.sizes.everywhere && model.is_driven() && !model.has_closed_side();
}

VerletTuning verlet_tuning(const SourceBand& band, const Sizing& sizing) {
  // The phase drifts by omega (omega^2 - tuned^2) dt^2 / 24 in each second.
  const auto moment = [&](int power) {
    double sum = 0;
    for (std::size_t i = 0; i < band.omega.size(); ++i)
      sum += band.power[i] * std::pow(band.omega[i], power);
    return sum;
  };
  const double square = moment(4) / moment(2);
  const double drift = std::sqrt(std::max(moment(6) - square * moment(4), 0.0)) / 24;
  return {std::sqrt(square),
          std::sqrt(fitted::kShareOfVerlet * sizing.accuracy / (drift * sizing.travel_time))};
}

void allow_verlet_steps(const SourceBand& band, const Sizing& sizing, double end_time,
                        Scheme& scheme) {
  scheme.verlet_omega = scheme.longest_verlet_step = 0;
  if (end_time * std::numbers::sqrt3 > kMostCrossingsOfVerlet * sizing.crossing_time) return;
  const VerletTuning tuning = verlet_tuning(band, sizing);
  scheme.verlet_omega = tuning.omega;
  scheme.longest_verlet_step = tuning.longest_step;
}

}  // namespace tremula
