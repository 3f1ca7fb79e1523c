#include <gtest/gtest.h>

#include "ader/elements/step_limit.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

/// Its elements' steps differ tenfold and more, and most at the top.
Plan plan_of_many_steps(const std::vector<std::string>& overrides = {}) {
  std::vector<std::string> all{"mesh.element_size=250", "mesh.box[0].element_size=130"};
  all.insert(all.end(), overrides.begin(), overrides.end());
  Plan plan = rough_box(all);
  plan.degree_rule = [](const MediumMesh& mesh, const Cell& cell) {
    const Vec3 centre = mesh.centre(cell);
    return centre[0] < 130 && centre[1] < 130 && centre[2] > -130 ? Degrees{8, 8} : Degrees{2, 1};
  };
  return plan;
}

void expect_graded(const Discretisation& d) {
  for (const Contact& contact : d.topology().contacts) {
    const auto [minus, plus] = contact.element;
    if (contact.is_boundary() || !d.clusters.is_awake(minus) || !d.clusters.is_awake(plus))
      continue;
    ASSERT_LE(std::abs(d.clusters.of_element[minus] - d.clusters.of_element[plus]), 1);
  }
}

TEST(Clusters, KeepEachStepWithinItsLimitAndNeighboursOneApart) {
  const Discretisation d = on_one_rank(plan_of_many_steps());
  ASSERT_GT(d.clusters.count(), 2);
  double most_used = 0;
  for (int e = 0; e < d.topology().local_count; ++e) {
    most_used = std::max(most_used, d.clusters.step_of(d.clusters.of_element[e]) /
                                        allowed_step(d.mesh, d.scheme, d.topology().cells[e]));
  }
  EXPECT_LE(most_used, 1 + 1e-6);
  EXPECT_GT(most_used, 0.9);
  expect_graded(d);
  EXPECT_NEAR(d.clusters.cycles * d.clusters.cycle_time(), d.mesh.model().end_time, 1e-12);
}

TEST(Clusters, KeepToTheLimitsWhereverTheirOctavesStart) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Discretisation d =
        on_one_rank(with_random_degrees(rough_box({"mesh.element_size=130", "mesh.box=[]"}), {2, 1},
                                        {3, 3 + static_cast<int>(seed)}, seed));
    for (int e = 0; e < d.topology().local_count; ++e)
      ASSERT_LE(d.clusters.step_of(d.clusters.of_element[e]),
                (1 + 1e-6) * allowed_step(d.mesh, d.scheme, d.topology().cells[e]));
  }
}

TEST(Clusters, OnlyShortenTheStepToFitTheEnd) {
  Clusters clusters{0.01, 0, {}, {1, 1, 1}};
  clusters.fit_to(0.41);
  EXPECT_EQ(clusters.cycles, 11);
  EXPECT_DOUBLE_EQ(clusters.step, 0.41 / 44);
}

TEST(Clusters, CountTheirWorkInNodes) {
  const Discretisation d = on_one_rank(plan_of_many_steps());
  const std::vector<int> weights = work_of_elements(d.mesh, d.topology(), d.clusters);
  double updates = 0;
  for (int e = 0; e < d.topology().local_count; ++e) {
    const ElementKind kind = d.mesh.kind(d.topology().cells[e]);
    const double own = (kind.degrees.vertical == 8 ? 9 * 9 * 9 : 3 * 3 * 2) *
                       d.clusters.cycle_time() / d.clusters.step_of(d.clusters.of_element[e]);
    EXPECT_NEAR(weights[e], own * relative_cost(kind, 0), 1);
    updates += own;
  }
  EXPECT_DOUBLE_EQ(d.clusters.node_updates_per_cycle(), updates);
}

TEST(Clusters, SaveWorkOverOneStepForAll) {
  const Clusters local = on_one_rank(plan_of_many_steps()).clusters;
  const Clusters global = on_one_rank(plan_of_many_steps({"time.local_stepping=false"})).clusters;
  EXPECT_EQ(global.count(), 1);
  EXPECT_LT(local.cycles * local.node_updates_per_cycle(),
            0.7 * global.cycles * global.node_updates_per_cycle());
}

TEST(Clusters, AreAssignedAsSlowAsStepsAndAwakeNeighboursAllow) {
  Discretisation d = on_one_rank(plan_of_many_steps());
  std::vector<double> allowed(d.topology().local_count, 3.9 * d.clusters.step);
  allowed[3] = 0;
  assign_clusters(d.mesh, allowed, d.forest, d.clusters);
  for (int e = 0; e < std::ssize(allowed); ++e)
    EXPECT_EQ(d.clusters.of_element[e], e == 3 ? Clusters::kAsleep : 1);

  std::ranges::fill(allowed, 1e3 * d.clusters.cycle_time());
  allowed.back() = d.clusters.step;
  assign_clusters(d.mesh, allowed, d.forest, d.clusters);
  expect_graded(d);
  EXPECT_EQ(d.clusters.of_element.back(), 0);
  EXPECT_EQ(std::ranges::max(d.clusters.of_element), d.clusters.count() - 1);
}

TEST(StepLimit, CountsEachAxisAtItsOwnDegree) {
  // In a fluid's cube the axes' rates add up, each with the factor (P + 1) (P + 2) / 2.
  const Plan plan =
      rough_box({"layer=[{" + kWater + "}]", "topography.formula='0'", "mesh.box=[]"});
  const MediumMesh mesh = mesh_of(with_random_degrees(plan, {6, 1}, {6, 1}));
  const Cell cell = Cell::at(mesh.map().layout().sheets[0].level, {0.1, 0.1, 0.1});
  const Box box = mesh.map().reference_box(cell);
  EXPECT_NEAR(step_limit(mesh, cell) * 1500 *
                  (28 / box[0].length() + 28 / box[1].length() + 3 / box[2].length()),
              1, 1e-12);
}

}  // namespace
}  // namespace tremula
