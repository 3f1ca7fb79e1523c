#include "planning/companion.hpp"

#include <algorithm>
#include <cmath>

#include "planning/grid_rule.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

/// One degree less would cost half of the run.
constexpr int kDegreesUnderRun = 2;
/// The most by which that lengthens a step.
constexpr double kGainOfStep = 2.5;

int lowered(int degree, int least) { return std::max(degree - kDegreesUnderRun, least); }

}  // namespace

std::optional<Plan> companion_of(const Plan& plan) {
  if (plan.scheme.degree == kMinDegree) return std::nullopt;
  Plan companion = plan;
  if (plan.scheme.integrator == Integrator::kAder) companion.scheme.predictor_depth = 2;
  companion.scheme.longest_verlet_step *= kGainOfStep;
  companion.step_rule = {};
  if (plan.grid) {
    companion.grid = coarsened(*plan.grid, fitted::kGainOfCompanion * plan.scheme.degree);
    companion.scheme.longest_step *= companion.grid->longest_step / plan.grid->longest_step;
  }
  companion.degree_rule = [rule = plan.degree_rule](const MediumMesh& mesh, const Cell& cell) {
    const Degrees own = rule ? rule(mesh, cell) : Degrees{mesh.seam_degree(), mesh.seam_degree()};
    return Degrees{lowered(own.horizontal, kLeastDegrees.horizontal),
                   lowered(own.vertical, kLeastDegrees.vertical)};
  };
  return companion;
}

double extrapolated_misfit(int degree, double difference) {
  return std::min(1.0, difference / (fitted::kGainOfCompanion * degree));
}

}  // namespace tremula
