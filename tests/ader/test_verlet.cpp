#include <gtest/gtest.h>

#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

/// The velocities and stresses after a short while, from a seeded field.
std::vector<double> field_after_steps(Plan plan, double courant, bool is_verlet) {
  plan.scheme.courant = courant;
  plan.scheme.local_stepping = false;
  plan.scheme.longest_verlet_step = is_verlet ? kHuge : 0;
  plan.model.end_time = 0.02;
  const Discretisation d = on_one_rank(plan);
  const std::unique_ptr<Solver> solver = make_solver(d);
  set_random_field(d, *solver, 1);
  solver->advance(d.clusters.cycles);
  std::vector<double> values;
  for (int e = 0; e < d.topology().local_count; ++e) {
    for (const State& q : solver->state(e)) {
      for (int field = 0; field < kSolidFields; ++field)
        values.push_back(q[field] / (field < kXx ? 1 : kTypicalImpedance));
    }
  }
  return values;
}

double gap_between_predictors(const Plan& plan, double courant) {
  const std::vector<double> verlet = field_after_steps(plan, courant, true);
  const std::vector<double> horner = field_after_steps(plan, courant, false);
  double gaps = 0;
  double squares = 0;
  for (std::size_t i = 0; i < verlet.size(); ++i) {
    gaps += std::pow(verlet[i] - horner[i], 2);
    squares += horner[i] * horner[i];
  }
  return std::sqrt(gaps / squares);
}

TEST(Verlet, MeetsHornersFormAtSecondOrderInTheStep) {
  const std::string lossy = kRock + ", qp = 20, qs = 10";
  for (const Plan& plan : {with_random_degrees(rough_box({}), {2, 1}, {4, 4}),
                           rough_box_of(lossy, lossy, {"mesh.degree=3"}),
                           rough_box_of(kWater, kRock, {"mesh.degree=3"})}) {
    const double coarse = gap_between_predictors(plan, 0.2);
    EXPECT_GT(coarse, 0);
    EXPECT_GT(coarse / gap_between_predictors(plan, 0.1), 3.4);
  }
}

TEST(Verlet, KeepsAUniformStateOnCurvedHangingFacesWithLocalSteps) {
  Plan plan = with_uniform_state(rough_box({}));
  plan.scheme.longest_verlet_step = kHuge;
  const Discretisation d = on_one_rank(plan);
  const std::unique_ptr<Solver> solver = make_solver(d);
  start_from_exact_solution(d, *solver);
  solver->advance(20);
  for (int e = 0; e < d.topology().local_count; ++e) {
    for (const State& q : solver->state(e)) {
      for (int field = 0; field < kSolidFields; ++field)
        ASSERT_NEAR(q[field] / kUniformState[field], 1, 1e-11);
    }
  }
}

TEST(Verlet, IsStableAtTheStepOfDepthTwo) {
  for (int degree = 2; degree <= 7; ++degree) {
    Plan plan = rough_box({"mesh.degree=" + std::to_string(degree), "mesh.precision=single"});
    plan.scheme.longest_verlet_step = kHuge;
    const Discretisation d = on_one_rank(plan);
    const std::unique_ptr<Solver> solver = make_solver(d);
    set_random_field(d, *solver, degree);
    double energy = total_energy(*solver);
    for (int round = 0; round < 3; ++round) {
      solver->advance(100);
      EXPECT_LT(total_energy(*solver), energy) << degree;
      energy = total_energy(*solver);
    }
  }
}

}  // namespace
}  // namespace tremula
