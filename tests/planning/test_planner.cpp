#include <gtest/gtest.h>

#include <numbers>

#include "ader/elements/partition.hpp"
#include "amr/meshing/near_field.hpp"
#include "planning/accuracy.hpp"
#include "planning/companion.hpp"
#include "planning/degree_choice.hpp"
#include "planning/forecast.hpp"
#include "planning/plan_cost.hpp"
#include "planning/wave_sizes.hpp"
#include "tests/planning/planned.hpp"

namespace tremula {
namespace {

const std::string kLoh1 = "tests/data/scenarios/loh1.toml";

Discretisation mesh_for(const Plan& plan) { return discretise(plan, Communicator::self(), 1e10); }

const Cell& cell_at(const Discretisation& d, const Vec3& point) {
  return d.topology().cells[d.forest.find(d.mesh.locate(point)).value()];
}

TEST(Planner, SizesElementsForTheDispersionThatIsAllowed) {
  const Plan plan = planned(kLoh1);
  const WaveSizes loose(plan.model, flatten(plan.model), plan.band, plan.scheme, 0.02);
  const WaveSizes tight(plan.model, flatten(plan.model), plan.band, plan.scheme, 0.002);
  // The phase error falls at an order between that in time and 2 P + 1.
  const double order = std::log(10) / std::log(loose.crossing_time() / tight.crossing_time());
  EXPECT_GT(order, plan.scheme.predictor_depth);
  EXPECT_LT(order, 2 * plan.scheme.degree + 2);
  EXPECT_TRUE(std::ranges::is_sorted(tight.size_ratios()));
  EXPECT_LT(tight.size_ratios().back(), 1);
  EXPECT_LT(tight.lasting_crossing_time(), tight.crossing_time());
}

TEST(Planner, GivesEachLayerThreeToSevenNodesInItsShortestWave) {
  const Plan plan = planned(kLoh1);
  const Discretisation d = mesh_for(plan);
  for (const auto& [z, vs] : {std::pair(-500.0, 2000.0), std::pair(-4000.0, 3464.0)}) {
    const Cell cell = cell_at(d, {5000, 7000, z});
    const double nodes = d.mesh.degrees(cell).line_nodes(0) * vs * plan.shortest_period /
                         d.mesh.map().reference_box(cell)[0].length();
    EXPECT_GT(nodes, z > -1000 ? 1.8 : 3) << z;
    EXPECT_LT(nodes, 7) << z;
  }
}

TEST(Planner, LowersTheDegreeAcrossThinLayersAlone) {
  const Plan plan = planned("tests/data/scenarios/drawn-0.toml");
  const Discretisation d = mesh_for(plan);
  const Degrees thin = d.mesh.degrees(cell_at(d, {-4500, 2500, -20}));
  EXPECT_GT(thin.horizontal, thin.vertical);
  EXPECT_LE(thin.vertical, 2);
  EXPECT_EQ(d.mesh.degrees(cell_at(d, plan.model.sources[0].position)).horizontal,
            plan.scheme.degree);
  EXPECT_LT(d.clusters.cycles * d.clusters.steps_per_cycle(0), 88'000 / 5);
}

TEST(Planner, ResolvesTheNearFieldOnlyWhereAReceiverIsNear) {
  const Vec3 near{330, 270, -1700};
  const auto size_there = [&](const std::vector<std::string>& overrides) {
    const Discretisation d = mesh_for(planned(kLoh1, overrides));
    return extent_of(d.mesh.map(), cell_at(d, near)).longest;
  };
  const double from_source = distance(near, {0, 0, -2000});
  EXPECT_GT(size_there({"mesh.degree=6"}), 1.5 * from_source);
  EXPECT_LT(size_there({"mesh.degree=6", "receiver[0].position=[330, 270, -1700]"}), from_source);
}

TEST(Planner, LeavesNoElementThatSpoilsTheNearField) {
  const Plan plan = planned("tests/data/scenarios/drawn-0.toml");
  const Discretisation d = mesh_for(plan);
  for (const Cell& cell : d.topology().cells) {
    if (d.mesh.damped_axes(cell) != 0) continue;
    const Extent extent = extent_of(d.mesh.map(), cell);
    const NearField field(plan.model, plan.shapes, extent);
    ASSERT_LE(field.horizontal_error(d.mesh.degrees(cell).horizontal), plan.accuracy);
    ASSERT_LE(field.vertical_error(d.mesh.degrees(cell).vertical), plan.accuracy);
  }
}

TEST(Planner, GivesNoElementADegreeTooLowForItsSize) {
  Sizing sizing;
  sizing.degree = 6;
  sizing.size_ratios = {0, 0.05, 0.15, 0.3, 0.5, 0.75};
  EXPECT_EQ(degrees_for({0.1, 0.04}, sizing), (Degrees{2, 1}));
  EXPECT_EQ(degrees_for({0.4, 0.1}, sizing), (Degrees{4, 2}));
  EXPECT_EQ(degrees_for({0.9, 0.2}, sizing), (Degrees{6, 3}));
}

TEST(NearField, FallsWithTheEllipsesOfBothPoles) {
  // The ellipse with foci at -1 and 1 through 5/4 has semi-axes that add up to 2.
  EXPECT_NEAR(convergence_rate(0.25, 2), std::numbers::ln2, 1e-12);
  Model model;
  model.receivers = {{"a", {-0.25, 1, 1}}};
  SourceShape shape;
  shape.centre = {2.25, 1, 1};
  shape.bounds = {Interval{2.25, 2.25}, Interval{1, 1}, Interval{1, 1}};
  const NearField field(model, {shape},
                        {{Interval{0, 2}, Interval{0, 2}, Interval{0, 2}}, {2, 2, 2}, 2});
  // Across the line between the poles they lie at i / 4, which makes a far smaller ellipse.
  const double expected = 4 * std::pow(std::hypot(0.25, 1) + 0.25, -4);
  EXPECT_NEAR(field.horizontal_error(3) / field.horizontal_error(1), expected, 1e-12);
  EXPECT_NEAR(field.vertical_error(3) / field.vertical_error(1), expected, 1e-12);
}

TEST(Planner, CostsAlikeWhereverTheSourceLies) {
  std::vector<double> updates;
  for (const std::string position : {"[0, 0]", "[200, 150]", "[10, 0]", "[-35, 60]"}) {
    const Plan plan = planned("tests/data/faults/central-source-cost/scenario.toml",
                              {"source[0].position=" + position});
    updates.push_back(forecast_for(mesh_for(plan)).node_updates);
  }
  EXPECT_LT(std::ranges::max(updates), 1.5 * std::ranges::min(updates));
}

TEST(Planner, NarrowsThinSheetsWhereThatSavesSplits) {
  const Plan plan = planned("tests/data/scenarios/thin-over-source.toml");
  Sizing sizing = sizing_for(plan.model, flatten(plan.model), plan.band, plan.scheme, {});
  const Layout widest =
      cheapest_layout(plan.model, flatten(plan.model), sizing, cost_for(plan.scheme, sizing));
  EXPECT_GT(plan.elements, widest.elements);
  EXPECT_LT(forecast_for(mesh_for(plan)).node_updates, 1e9);
}

TEST(Partition, BalancesEachClusterThatMatters) {
  const Plan plan = planned("tests/data/scenarios/drawn-0.toml");
  const Discretisation d = mesh_for(plan);
  const PartitionCount count = count_partition(d.mesh, d.clusters, false, d.forest, 4);
  EXPECT_TRUE(count.is_by_cluster);
  for (int c = 0; c < d.clusters.count(); ++c)
    EXPECT_TRUE(d.clusters.elements[c] < 64 || count.imbalances[c] < 1.15) << c;
  EXPECT_GT(count.efficiency, count_partition(d.mesh, d.clusters, true, d.forest, 4).efficiency);
}

TEST(Companion, HasTheSameCellsAndAQuarterOfTheWork) {
  const Plan plan = planned(kLoh1);
  const Discretisation own = mesh_for(plan);
  const Discretisation lower = mesh_for(companion_of(plan, {}).value());
  EXPECT_EQ(own.topology().cells, lower.topology().cells);
  EXPECT_LT(forecast_for(lower).node_updates, 0.25 * forecast_for(own).node_updates);
  EXPECT_FALSE(companion_of(planned(kLoh1, {"mesh.degree=2", "mesh.element_size=3000"}), {}));
}

}  // namespace
}  // namespace tremula
