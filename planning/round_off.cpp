#include "planning/round_off.hpp"

#include <algorithm>

#include "support/fitted.hpp"

namespace tremula {
namespace {

/// Under this request round-off shows in any seismogram.
constexpr double kSinglePrecisionAccuracy = 2e-4;

/// A shallow moment radiates little, but holds a large stress, whose last digits radiate too.
/// A soft layer around it screens the signal, and guides the noise.
double noise_of(const Plan& plan, const PointSource& source, const SourceShape& shape) {
  const Model& model = plan.model;
  const double depth =
      std::max(std::abs(model.depth_at(source.position)), shape.bounds[2].length() / 4);
  const auto [slowest, rock] = std::ranges::minmax(plan.speeds, {}, &SheetSpeeds::slowest_vs);
  const double omega = plan.band.mean_omega();
  // The noise lies at the highest frequencies that the elements carry, where soft ground rings.
  const double fineness =
      rock.slowest_vs / (omega * shape.element_width * fitted::kElementsOfPlainNoise);
  const double ringing = omega / (shape.wavenumber * shape.screening * slowest.slowest_vs);
  return fitted::kNoiseOfShallowSource * std::pow(shape.screening, 2) / (shape.wavenumber * depth) *
         std::max(1.0, fineness * ringing);
}

}  // namespace

Precision precision_for(const Plan& plan) {
  if (plan.accuracy < kSinglePrecisionAccuracy) return Precision::kDouble;
  if (plan.model.boundaries[kTopFace].normal <= 0) return Precision::kSingle;
  double moments = 0;
  double squares = 0;
  for (std::size_t s = 0; s < plan.shapes.size(); ++s) {
    const PointSource& source = plan.model.sources[s];
    if (source.is_sheet()) continue;
    const double moment = scalar_moment(source.moment);
    moments += moment;
    squares += std::pow(moment * noise_of(plan, source, plan.shapes[s]), 2);
  }
  return std::sqrt(squares) > fitted::kShareOfRoundOff * plan.accuracy * moments
             ? Precision::kDouble
             : Precision::kSingle;
}

}  // namespace tremula
