#include <gtest/gtest.h>

#include "ader/dispersion.hpp"
#include "ader/step_limit.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

TEST(Solver, KeepsAUniformStateOnCurvedHangingFaces) {
  const State uniform{1, -2, 3, 4e6, -5e6, 6e6, 7e6, -8e6, 9e6};
  Plan plan = rough_box({});
  plan.model.exact = [&](const Vec3&, double) { return uniform; };
  for (Boundary& boundary : plan.model.boundaries) {
    if (boundary.kind != Boundary::Kind::kPeriodic) boundary = {Boundary::Kind::kExact};
  }
  const Discretisation d = on_one_rank(plan);
  const std::unique_ptr<Solver> solver = make_solver(d, 1);
  solver->advance(20);
  double worst = 0;
  for (int e = 0; e < d.forest.topology().local_count; ++e) {
    for (const State& q : solver->state(e)) {
      for (int field = 0; field < kFields; ++field)
        worst = std::max(worst, std::abs(q[field] / uniform[field] - 1));
    }
  }
  EXPECT_LT(worst, 1e-11);
}

TEST(Solver, IsStableAtItsStepOnRoughMeshes) {
  for (const std::string nodes : {"gauss", "lobatto"}) {
    for (int degree = 2; degree <= 7; ++degree) {
      const Discretisation d = on_one_rank(
          rough_box({"mesh.nodes=\"" + nodes + "\"", "mesh.degree=" + std::to_string(degree),
                     "mesh.precision=\"single\""}));
      const std::unique_ptr<Solver> solver = make_solver(d, 1);
      set_random_field(d, *solver, degree);
      double energy = total_energy(*solver);
      for (int round = 0; round < 3; ++round) {
        solver->advance(100);
        EXPECT_LT(total_energy(*solver), energy) << nodes << degree;
        energy = total_energy(*solver);
      }
    }
  }
}

TEST(Solver, HasAStepNearTheTrueLimit) {
  const Discretisation d = on_one_rank(rough_box({"time.courant=1.6"}));
  const std::unique_ptr<Solver> solver = make_solver(d, 1);
  set_random_field(d, *solver, 1);
  const double initial = total_energy(*solver);
  solver->advance(100);
  EXPECT_FALSE(total_energy(*solver) < initial);
}

TEST(StepLimit, MatchesTheClosedFormForACube) {
  for (const double vs : {0.2, 0.5, 0.577, 0.7}) {
    const Isotropic medium{3, 1, vs};
    EXPECT_NEAR(crossing_rate(medium, {Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}}),
                1 + 2 * std::max(vs, std::abs(1 - 2 * vs * vs)), 1e-12);
  }
}

TEST(Dispersion, TendsToThePadeErrorAsTheStepVanishes) {
  // The upwind scheme of degree P passes a wave through an element as the [P / P + 1] approximant
  // of the exponential, whose error is  P! (P + 1)! / ((2P + 1)! (2P + 2)!) phase^(2P + 2).
  const double error = wave_errors(SbpOperator(NodeSet::kGauss, 2), 2, 1e-5, 0.3).crossing;
  EXPECT_NEAR(error / (std::pow(0.3, 6) / 7200), 1, 0.02);
}

}  // namespace
}  // namespace tremula
