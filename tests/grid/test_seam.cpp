#include <gtest/gtest.h>

#include "ader/observers/exact_error.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

enum class PlateWave { kNormalP, kObliqueSh, kObliqueSv };

/// Between the free top and bottom of a slab of unit thickness, with vp = 2 and vs = rho = 1. Each
/// is a pair of plane waves, one of which goes up through the seam and one down.
State plate_wave(PlateWave wave, const Vec3& p, double t) {
  constexpr double kPi = std::numbers::pi;
  const double x = kPi * p[0];
  const double z = kPi * p[2];
  const double phase = x - std::numbers::sqrt2 * kPi * t;
  State q{};
  if (wave == PlateWave::kNormalP) {
    q[kVz] = std::cos(z) * std::cos(2 * kPi * t);
    q[kZz] = -2 * std::sin(z) * std::sin(2 * kPi * t);
    q[kXx] = q[kYy] = q[kZz] / 2;
  } else if (wave == PlateWave::kObliqueSh) {
    q[kVy] = std::cos(z) * std::cos(phase);
    q[kXy] = -q[kVy] / std::numbers::sqrt2;
    q[kYz] = std::sin(z) * std::sin(phase) / std::numbers::sqrt2;
  } else {
    // Lamé's mode, at 45 degrees.
    q[kVx] = std::sin(z) * std::cos(phase);
    q[kVz] = -std::cos(z) * std::sin(phase);
    q[kXx] = -std::numbers::sqrt2 * q[kVx];
    q[kZz] = -q[kXx];
  }
  return q;
}

Plan plate(PlateWave wave, Integrator integrator, int order, int elements, double end) {
  Model model;
  const double size = 0.5 / elements;
  model.domain = {{{0, wave == PlateWave::kNormalP ? size : 2}, {0, size}, {-1, 0}}};
  model.boundaries.fill({Boundary::Kind::kPeriodic});
  model.boundaries[kBottomFace] = model.boundaries[kTopFace] = Boundary::reflecting(1);
  model.layers = {Layer::of(Surface(0), {{1, 2, 1}})};
  model.end_time = end;
  model.exact = [wave](const Vec3& p, double t) { return plate_wave(wave, p, t); };
  Request request;
  request.degree = std::min(order == 4 ? 3 : 4, request.top_degree);
  request.sizes.everywhere = size;
  request.precision = Precision::kDouble;
  request.integrator = integrator;
  request.flux = integrator == Integrator::kLeapfrog ? Flux::kCentral : Flux::kUpwind;
  request.grid = {true, -0.5, size / (order == 4 ? 8 : 2), size, order};
  return make_plan(model, request);
}

double error_of(const Plan& plan) {
  const Discretisation d = on_one_rank(plan);
  const std::unique_ptr<Solver> solver = make_solver(d);
  start_from_exact_solution(d, *solver);
  solver->advance(d.clusters.cycles);
  return exact_error(d, *solver).l2;
}

TEST(Seam, PlaneWavesCrossItAtTheOrderOfItsParts) {
  for (const PlateWave wave : {PlateWave::kNormalP, PlateWave::kObliqueSh, PlateWave::kObliqueSv}) {
    // The paper's closure is of order 2, which gives 3 over all. Blocks leave the elements' order.
    for (const auto& [integrator, order, expected] :
         {std::tuple(Integrator::kLeapfrog, 4, 3.0), std::tuple(Integrator::kAder, 8, 4.5)}) {
      std::array<double, 2> errors{};
      for (int level = 0; level < 2; ++level) {
        Plan plan = plate(wave, integrator, order, 1 << level, 0.15);
        // The steps are of second order.
        plan.scheme.longest_step = std::ldexp(1e-3, -2 * level);
        errors[level] = error_of(plan);
      }
      RecordProperty("order", std::to_string(std::log2(errors[0] / errors[1])));
      EXPECT_GT(std::log2(errors[0] / errors[1]), expected - 0.2)
          << static_cast<int>(wave) << " at order " << order << ": " << errors[0];
    }
  }
}

TEST(Seam, LosesEnergyUnderAderAndKeepsItUnderLeapfrog) {
  for (const Integrator integrator : {Integrator::kAder, Integrator::kLeapfrog}) {
    const Discretisation d = on_one_rank(
        plate(PlateWave::kObliqueSv, integrator, integrator == Integrator::kAder ? 8 : 4, 1, 100));
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, 1);
    const auto energy_after = [&](int cycles) {
      solver->advance(cycles);
      return total_energy(*solver) + solver->grid()->energy().whole;
    };
    const double first = energy_after(200);
    const double last = energy_after(1500);
    EXPECT_GT(solver->grid()->energy().whole, 1e-3 * last);
    if (integrator == Integrator::kAder) {
      EXPECT_LT(last, first);
    } else {
      EXPECT_NEAR(last / first, 1, 1e-11);
    }
  }
}

}  // namespace
}  // namespace tremula
