#include <gtest/gtest.h>

#include "ader/elements/step_limit.hpp"
#include "planning/dispersion.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

TEST(Solver, KeepsAUniformStateOnCurvedHangingFaces) {
  const Plan plan = with_uniform_state(rough_box({}));
  const Discretisation d = on_one_rank(plan);
  const std::unique_ptr<Solver> solver = make_solver(d);
  start_from_exact_solution(d, *solver);
  solver->advance(20);
  double worst = 0;
  for (int e = 0; e < d.forest.topology().local_count; ++e) {
    for (const State& q : solver->state(e)) {
      for (int field = 0; field < kSolidFields; ++field)
        worst = std::max(worst, std::abs(q[field] / kUniformState[field] - 1));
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
      const std::unique_ptr<Solver> solver = make_solver(d);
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

TEST(Solver, IsStableAtItsStepInEveryMedium) {
  for (const auto& [upper, lower] : std::vector<std::array<std::string, 2>>{
           {kWater, kRock + ", qp = 20, qs = 10"},
           {kTriclinic, kRock + ", kosloff = 30"},
           {kWater, porous("viscosity = 0")},
           {porous("viscosity = 1e-6"), porous("viscosity = 1e-3")},
           {porous("viscosity = 1e-7"), kTriclinic}}) {
    const Discretisation d =
        on_one_rank(rough_box_of(upper, lower, {"mesh.precision=single", "mesh.degree=4"}));
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, 1);
    solver->advance(50);
    const double energy = total_energy(*solver);
    solver->advance(400);
    EXPECT_LT(total_energy(*solver), energy) << upper << " on " << lower;
  }
}

TEST(Solver, IsStableAtItsStepWithEveryScheme) {
  for (const std::string scheme :
       {"integrator = 'runge_kutta'", "flux = 'central'", "flux = 'penalty'",
        "flux = 'penalty', penalty = 0.1", "flux = 'penalty', penalty = 3"}) {
    const Discretisation d =
        on_one_rank(rough_box({"scheme={" + scheme + "}", "mesh.precision=single"}));
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, 1);
    const double energy = total_energy(*solver);
    solver->advance(200);
    EXPECT_LT(total_energy(*solver), energy) << scheme;
  }
}

TEST(Solver, ConservesEnergyAndRetracesItsStepsWithLeapfrog) {
  for (const auto& [upper, lower] : std::vector<std::array<std::string, 2>>{
           {kRock, kRock}, {kWater, kTriclinic}, {kWater, porous("viscosity = 0")}}) {
    const Discretisation d = on_one_rank(
        rough_box_of(upper, lower, {"scheme.integrator=leapfrog", "boundary.east=free"}));
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, 1);
    std::vector<std::vector<State>> first(d.topology().local_count);
    for (int e = 0; e < std::ssize(first); ++e) first[e] = solver->state(e);
    const auto largest_change = [&] {
      double largest = 0;
      for (int e = 0; e < std::ssize(first); ++e) {
        const std::vector<State> now = solver->state(e);
        for (std::size_t i = 0; i < kFields * now.size(); ++i) {
          const std::size_t field = i % kFields;
          const double change =
              std::abs(now[i / kFields][field] - first[e][i / kFields][field]) /
              (field < kXx || (field >= kWx && field <= kWz) ? 1 : kTypicalImpedance);
          largest = change <= largest ? largest : (std::isnan(change) ? kInfinity : change);
        }
      }
      return largest;
    };
    solver->advance(1);
    const double energy = total_energy(*solver);
    solver->advance(200);
    EXPECT_NEAR(total_energy(*solver) / energy, 1, 1e-12);
    EXPECT_GT(largest_change(), 1);
    solver->advance(-201);
    EXPECT_LT(largest_change(), 1e-10);
  }
}

TEST(Solver, HasAStepNearTheTrueLimit) {
  const auto growth = [](const std::string& courant) {
    const Discretisation d = on_one_rank(rough_box({"time.courant=" + courant}));
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, 1);
    const double initial = total_energy(*solver);
    while (solver->cycles() < 100 && total_energy(*solver) < 100 * initial) solver->advance(1);
    return total_energy(*solver) / initial;
  };
  EXPECT_LT(growth("1"), 1);
  EXPECT_GE(growth("1.6"), 100);
}

TEST(StepLimit, MatchesTheClosedFormForACube) {
  for (const double vs : {0.2, 0.5, 0.577, 0.7}) {
    const Medium medium{{3, 1, vs}};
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
