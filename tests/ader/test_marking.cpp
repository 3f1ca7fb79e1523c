// Which elements a dynamic mesh marks, and what a regrid makes of the marks.
#include <gtest/gtest.h>

#include "ader/adapt/regrid.hpp"
#include "ader/element_parcels.hpp"
#include "ader/elements/packed_element.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

/// A uniform bar along x, of 16 cubes of 100 m, each of which may be split once.
class DynamicBar : public testing::Test {
 protected:
  static constexpr int kCoarse = 16;
  static constexpr int kMiddle = 8;

  DynamicBar() { apply(marks_of(false, true, false)); }

  Marks marks_of(bool fine, bool awake, bool kept) const {
    const int count = d.topology().local_count;
    return {std::vector(count, fine), std::vector(count, awake), std::vector(count, kept)};
  }
  void apply(const Marks& marks) {
    elements.resize(d.topology().local_count);
    elements = regrid(d, cache, marks, std::move(elements));
  }
  int element_at(int cube) const {
    return d.forest.find(d.mesh.locate({100.0 * cube + 25, 25, -25})).value_or(-1);
  }
  /// The cubes whose first element has the mark.
  std::vector<int> cubes_with(const std::vector<bool>& marks) const {
    std::vector<int> cubes;
    for (int cube = 0; cube < kCoarse; ++cube) {
      if (marks.at(element_at(cube))) cubes.push_back(cube);
    }
    return cubes;
  }
  /// For a unit velocity in the middle cube alone, with `roughness` in its higher modes.
  Marks marks_for(double roughness, const Interval& span) {
    std::vector<ModeContent> contents(d.topology().local_count);
    ModeContent& own = contents.at(element_at(kMiddle));
    own.of_velocity.any.fill(roughness);
    own.fastest = own.of_velocity.any[0] = 1;
    return mark_elements(plan, d, cache, contents, span, history);
  }
  static double linear(const Vec3& p, int field) { return field + p[0] - 2 * p[1] + 5 * p[2]; }
  std::vector<double> linear_in(const Cell& cell) const {
    const std::vector<double>& nodes = d.mesh.basis(cell)[0].nodes;
    std::vector<double> values;
    for (const Vec3& p : d.mesh.map().element(cell, nodes, nodes).points(nodes)) {
      for (int field = 0; field < kSolidFields; ++field) values.push_back(linear(p, field));
    }
    return values;
  }

  Plan plan = rough_box({"layer=[{" + kRock + "}]", "topography.formula='0'", "mesh.box=[]",
                         "domain={x=[0,1600],y=[0,100],z=[-100,0]}", "mesh.element_size=50",
                         "mesh.dynamic={levels=1,release=false}", "receiver=[]",
                         "source[0].position=[400,50,-50]"});
  Discretisation d = on_one_rank(plan);
  CellFactCache cache{plan, d.mesh};
  std::vector<std::string> elements;
  MarkingHistory history;
};

TEST_F(DynamicBar, KeepsASmoothWaveAwakeButCoarse) {
  ASSERT_EQ(d.forest.global_count(), kCoarse);
  const Marks marks = marks_for(0, {0.1, 0.101});
  EXPECT_EQ(cubes_with(marks.awake), (std::vector{7, 8, 9}));
  EXPECT_TRUE(cubes_with(marks.fine).empty());
  EXPECT_TRUE(cubes_with(marks.kept).empty());
}

TEST_F(DynamicBar, MarksAsFarAsEachWaveGetsBeforeTheNextRegrid) {
  // In 0.06 s, S waves cross one cube and enter a second, and P waves enter a third.
  const Marks marks = marks_for(0.5, {0.1, 0.16});
  EXPECT_EQ(cubes_with(marks.fine), (std::vector{6, 7, 8, 9, 10}));
  EXPECT_EQ(cubes_with(marks.awake), (std::vector{5, 6, 7, 8, 9, 10, 11}));
  EXPECT_EQ(cubes_with(marks.kept), std::vector{8});
  EXPECT_FALSE(history.was_over_budget);
}

TEST_F(DynamicBar, GivesUpFineCellsToStayWithinItsBudget) {
  plan.adaptation = Adaptation{.most_elements = 20, .releases = false};
  const Marks marks = marks_for(0.5, {0.1, 0.16});
  EXPECT_TRUE(history.was_over_budget);
  EXPECT_TRUE(cubes_with(marks.fine).empty());
  EXPECT_FALSE(cubes_with(marks.awake).empty());
}

TEST_F(DynamicBar, MergesAFamilyUnlessAMemberIsKept) {
  apply(marks_of(true, true, false));
  ASSERT_EQ(d.forest.global_count(), 8 * kCoarse);
  Marks marks = marks_of(false, true, false);
  marks.kept[element_at(3)] = marks.fine[element_at(12)] = true;
  apply(marks);
  EXPECT_EQ(d.forest.global_count(), kCoarse + 2 * 7);
  for (const int cube : {3, 12})
    EXPECT_EQ(d.topology().cells[element_at(cube)].level,
              d.topology().cells[element_at(0)].level + 1);
}

TEST_F(DynamicBar, CarriesALinearFieldThroughSplitsAndMergers) {
  for (int e = 0; e < kCoarse; ++e) elements.at(e) = packed(linear_in(d.topology().cells[e]));
  for (const bool fine : {true, false}) {
    apply(marks_of(fine, true, false));
    ASSERT_EQ(elements.size(), fine ? 8 * kCoarse : kCoarse);
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const std::vector<double> expected = linear_in(d.topology().cells[e]);
      const std::vector<double> found = values_of<double>(elements[e]);
      ASSERT_EQ(found.size(), expected.size());
      for (std::size_t i = 0; i < found.size(); ++i) ASSERT_NEAR(found[i], expected[i], 1e-9);
    }
  }
}

TEST_F(DynamicBar, DropsTheFieldOfWhatFallsAsleep) {
  for (int e = 0; e < kCoarse; ++e) elements.at(e) = packed(linear_in(d.topology().cells[e]));
  Marks marks = marks_of(false, false, false);
  marks.awake[element_at(kMiddle)] = true;
  apply(marks);
  for (int e = 0; e < kCoarse; ++e) {
    EXPECT_EQ(d.clusters.is_awake(e), e == element_at(kMiddle));
    EXPECT_EQ(elements[e].empty(), e != element_at(kMiddle));
  }
}

TEST_F(DynamicBar, RegrowsItsCellsAndClustersFromParcels) {
  Marks marks = marks_of(false, true, false);
  marks.fine[element_at(2)] = true;
  marks.awake[element_at(14)] = false;
  apply(marks);
  const std::vector<Cell> cells = d.topology().cells;
  const std::vector<int> clusters = d.clusters.of_element;
  std::vector<Parcel> parcels;
  for (int e = d.topology().local_count - 1; e >= 0; --e)
    parcels.push_back(element_parcel(cells[e], clusters[e], {}));
  apply(marks_of(true, true, false));
  regrow(d, parcels, true);
  EXPECT_EQ(d.topology().cells, cells);
  EXPECT_EQ(d.clusters.of_element, clusters);
}

}  // namespace
}  // namespace tremula
