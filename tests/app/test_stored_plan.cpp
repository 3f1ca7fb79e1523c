#include <gtest/gtest.h>

#include "ader/cell_table.hpp"
#include "app/stored_plan.hpp"
#include "planning/planner.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

struct StoredCase {
  Scenario scenario;
  BuiltModel built = build_model(scenario);
  Plan plan = make_plan(built.model, scenario.request);
  std::string bytes = store_plan(plan, built);
};

StoredCase stored_case(const std::string& path, std::vector<std::string> overrides = {}) {
  overrides.emplace_back("mesh.accuracy=0.2");
  return {read_scenario(TREMULA_SOURCE_DIR "/" + path, overrides)};
}

void expect_same_mesh(StoredCase stored) {
  const Discretisation first = discretise(stored.plan, Communicator::self(), 1e10);
  // Nothing that the scenario asks of the mesh counts any more.
  stored.scenario.request = {};
  Plan again = restore_plan(stored.bytes,
                            build_model(stored.scenario, stored_model_choices(stored.bytes)).model);
  follow_cell_table(tabulate_cells(stored.plan, first), Communicator::self(), again);
  EXPECT_EQ(store_plan(again, stored.built), stored.bytes);
  const Discretisation second = discretise(again, Communicator::self(), 1e10);
  ASSERT_EQ(first.topology().cells, second.topology().cells);
  EXPECT_EQ(first.clusters.step, second.clusters.step);
  for (const Cell& cell : first.topology().cells) {
    ASSERT_EQ(first.mesh.degrees(cell), second.mesh.degrees(cell));
    ASSERT_EQ(first.mesh.centre(cell), second.mesh.centre(cell));
    if (!again.adaptation || cell.level == 0) continue;
    const Cell parent = cell.ancestor(cell.level - 1);
    ASSERT_EQ(stored.plan.splits_at_rest(first.mesh.map(), parent),
              again.splits_at_rest(second.mesh.map(), parent));
  }
}

TEST(StoredPlan, GivesTheSameMeshUnderABasin) {
  expect_same_mesh(stored_case("validation/ground/basin-under-hills.toml"));
}

TEST(StoredPlan, GivesTheSameMeshAtACoast) {
  expect_same_mesh(stored_case("validation/ground/bay.toml"));
}

TEST(StoredPlan, GivesTheSameDynamicMeshWithLosses) {
  expect_same_mesh(stored_case("tests/data/scenarios/loh3.toml", {"mesh.dynamic=true"}));
}

TEST(StoredPlan, RefusesOtherTerrain) {
  const std::string path = "validation/ground/basin-under-hills.toml";
  const StoredCase other = stored_case(path, {"topography.formula='200 * sin(x / 900)'"});
  EXPECT_THROW(restore_plan(stored_case(path).bytes, other.built.model), InputError);
}

}  // namespace
}  // namespace tremula
