#include "planning/companion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "planning/grid_rule.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

/// One degree less would cost half of the run.
constexpr int kDegreesUnderRun = 2;
/// The most by which that lengthens a step.
constexpr double kGainOfStep = 2.5;

/// An axis that needs few nodes gains more from each, so all lose about the same share of theirs.
int lowered(int degree, int full, int least) {
  const double loss = kDegreesUnderRun * (degree + 1.0) / (full + 1);
  return std::max(degree - std::max(1, static_cast<int>(std::lround(loss))), least);
}

/// A symmetric delta gains only from every second order.
SmoothDelta rougher(const SmoothDelta& delta) {
  const Interval& span = delta.span();
  const int loss = std::abs(delta.centre() - span.at(0.5)) < 0.01 * span.length() ? 2 : 1;
  if (delta.order() < loss) return delta;
  return {span, delta.centre(), delta.tapered(), delta.order() - loss};
}

/// The companion's error over the run's, in each half of the band.
struct Gains {
  double low = 0;
  double high = 0;
};

/// Long waves err in the near field, which gains little from a degree. Short ones err by
/// dispersion, and gain the more the better they are resolved, unless the ground's own shape limits
/// that. With a stated size the request does not tell how well that is.
Gains gains_of(const Plan& plan, const Request& request) {
  const int degree = plan.scheme.degree;
  const double plain = fitted::kGainOfCompanion * std::min(degree, 4);
  if (!plan.model.has_only_flat_layers() || degree < 4 || request.sizes.everywhere)
    return {plain, plain};
  const double tightening =
      std::clamp(fitted::kAccuracyOfPlainGain / plan.accuracy, 1.0, fitted::kMostTighteningOfGain);
  return {plain * std::pow(tightening, fitted::kPowerOfCompanionGain),
          4 * fitted::kGainOfCompanionForWaves *
              std::pow(tightening, kDegreesUnderRun / (degree - 1.0))};
}

/// The companion has the run's own coast, and cannot show this.
double error_of_coast(const Plan& plan) {
  const Model& model = plan.model;
  if (!model.coast) return 0;
  const Vec3 corner{model.domain[0].low, model.domain[1].low, model.coast->sea_level};
  const double wavelength =
      2 * std::numbers::pi * model.medium(0, corner).vp / plan.band.upper_omega(0.01);
  return fitted::kErrorOfCoast *
         std::pow(model.coast->least_depth / (fitted::kCoastDepth * wavelength), 3);
}

}  // namespace

std::optional<Plan> companion_of(const Plan& plan, const Request& request) {
  if (plan.scheme.degree == kMinDegree) return std::nullopt;
  Plan companion = plan;
  if (plan.scheme.integrator == Integrator::kAder) companion.scheme.predictor_depth = 2;
  companion.scheme.longest_verlet_step *= kGainOfStep;
  companion.step_rule = {};
  const double gain = gains_of(plan, request).high;
  if (plan.grid) {
    companion.grid = coarsened(*plan.grid, gain);
    companion.scheme.longest_step *= companion.grid->longest_step / plan.grid->longest_step;
  }
  if (companion.adaptation) companion.adaptation->share_of_misfit *= gain;
  for (SourceShape& shape : companion.shapes) {
    for (SmoothDelta& delta : shape.deltas) delta = rougher(delta);
  }
  companion.degree_rule = [rule = plan.degree_rule](const MediumMesh& mesh, const Cell& cell) {
    const int full = mesh.seam_degree();
    const Degrees own = rule ? rule(mesh, cell) : Degrees{full, full};
    return Degrees{lowered(own.horizontal, full, kLeastDegrees.horizontal),
                   lowered(own.vertical, full, kLeastDegrees.vertical)};
  };
  return companion;
}

double extrapolated_misfit(const Plan& plan, const Request& request, const CompanionGap& gap) {
  const Gains gains = gains_of(plan, request);
  const double shared =
      std::hypot(error_of_coast(plan), fitted::kErrorOfRelaxation * plan.relaxation.misfit());
  return std::min(
      1.0, std::hypot(std::hypot(gap.low / gains.low, gap.high / gains.high, gap.noise), shared));
}

}  // namespace tremula
