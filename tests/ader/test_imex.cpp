#include <gtest/gtest.h>

#include "ader/stepping/sparse_system.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

TEST(Imex, IsOfThirdOrderInTimeWithTheSameElementsImplicit) {
  if (!has_sparse_solver()) GTEST_SKIP() << "built without MUMPS";
  Plan plan = rough_box({"scheme={integrator='imex', implicit_unknowns=3000}", "mesh.degree=2",
                         "mesh.box=[{x=[0, 9], y=[0, 9], z=[-110, -100], element_size=150}]"});
  plan.model.exact = [](const Vec3& p, double) {
    return State{0, 0, std::sin(p[0] / 300) * std::cos(p[2] / 400)};
  };
  const auto velocities = [&](int refinement) {
    Discretisation d = on_one_rank(plan);
    d.clusters.step /= refinement;
    d.scheme.courant /= refinement;
    EXPECT_TRUE(std::ranges::any_of(d.topology().cells, [&](const Cell& cell) {
      return is_implicit(d.mesh, d.scheme, cell, d.clusters.step);
    }));
    const std::unique_ptr<Solver> solver = make_solver(d);
    start_from_exact_solution(d, *solver);
    solver->advance(20 * refinement);
    std::vector<double> all;
    for (int e = 0; e < d.topology().local_count; ++e) {
      for (const State& q : solver->state(e)) all.push_back(q[kVz]);
    }
    return all;
  };
  const std::array runs{velocities(2), velocities(4), velocities(8)};
  std::array<double, 2> squares{};
  for (std::size_t i = 0; i < runs[0].size(); ++i) {
    for (int k = 0; k < 2; ++k) squares[k] += std::pow(runs[k][i] - runs[k + 1][i], 2);
  }
  EXPECT_NEAR(std::log2(squares[0] / squares[1]) / 2, 3, 0.3);
}

}  // namespace
}  // namespace tremula
