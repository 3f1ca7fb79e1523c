#include <gtest/gtest.h>

#include "ader/adapt/regrid.hpp"
#include "ader/adapt/transfer.hpp"
#include "ader/elements/packed_element.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

/// The integral of each field, and last the energy.
using Totals = std::array<double, kSolidFields + 1>;

void add_totals(const MediumMesh& mesh, const Cell& cell, const std::string& element,
                Totals& totals) {
  const std::vector<double> values = values_of<double>(element);
  const std::vector<double> weights = mesh.basis(cell).volume_weights();
  const ElementSamples samples = mesh.element(cell);
  for (std::size_t node = 0; node < weights.size() && !values.empty(); ++node) {
    const double volume =
        weights[node] *
        samples.map.jacobian(samples.map.columns[node % samples.map.columns.size()]);
    State q{};
    for (int field = 0; field < kSolidFields; ++field) {
      q[field] = values[kSolidFields * node + field];
      totals[field] += volume * q[field] / (field < kXx ? 1 : kTypicalImpedance);
    }
    totals.back() += volume * EnergyForm(samples.medium(node))(q);
  }
}

std::string random_element(const MediumMesh& mesh, const Cell& cell, std::mt19937& random) {
  std::normal_distribution<double> normal;
  std::vector<double> values(kSolidFields * mesh.degrees(cell).nodes());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = normal(random) * (i % kSolidFields < kXx ? 1 : kTypicalImpedance);
  return packed(values);
}

void expect_same_integrals(const Totals& a, const Totals& b) {
  for (int field = 0; field < kSolidFields; ++field) EXPECT_NEAR(a[field], b[field], 1e-11 * 1e9);
}

TEST(Transfer, KeepsIntegralsAndAddsNoEnergy) {
  for (const bool is_curved : {false, true}) {
    const Plan plan = rough_box({"layer=[{" + kRock + "}]", "mesh.degree=5",
                                 is_curved ? "time.end=1" : "topography.formula='0'"});
    const MediumMesh mesh = mesh_of(plan);
    const Cell parent =
        Cell::at(mesh.map().layout().sheets.back().level, {0.1, 0.1, mesh.map().trees()[2] - 1e-3});
    ASSERT_EQ(mesh.map().is_box(parent), !is_curved);
    std::mt19937 random(1);
    const std::string element = random_element(mesh, parent, random);
    std::array<Totals, 4> totals{};  // of a parent and its split, of children and their merger
    std::vector<std::string> split;
    std::vector<std::string> children;
    add_totals(mesh, parent, element, totals[0]);
    for (int child = 0; child < 8; ++child) {
      split.push_back(
          to_descendant(mesh, Precision::kDouble, parent, element, parent.child(child)));
      children.push_back(random_element(mesh, parent.child(child), random));
      add_totals(mesh, parent.child(child), split.back(), totals[1]);
      add_totals(mesh, parent.child(child), children.back(), totals[2]);
    }
    add_totals(mesh, parent, to_parent(mesh, Precision::kDouble, parent, children), totals[3]);
    expect_same_integrals(totals[0], totals[1]);
    expect_same_integrals(totals[2], totals[3]);
    EXPECT_NEAR(totals[1].back() / totals[0].back(), 1, is_curved ? 2e-3 : 1e-13);
    EXPECT_LT(totals[3].back(), totals[2].back());

    const std::vector<double> again =
        values_of<double>(to_parent(mesh, Precision::kDouble, parent, split));
    const std::vector<double> first = values_of<double>(element);
    ASSERT_EQ(again.size(), first.size());
    for (std::size_t i = 0; i < first.size(); ++i)
      ASSERT_NEAR(again[i], first[i], 1e-12 * (i % kSolidFields < kXx ? 1 : kTypicalImpedance));
  }
}

TEST(Transfer, ScalesWhatAnAbsorbingLayerRemembers) {
  // A derivative along a local axis halves with the element.
  const MediumMesh mesh = mesh_of(
      rough_box({"layer=[{" + kRock + "}]", "topography.formula='0'", "boundary.bottom=pml"}));
  const Cell parent = Cell::at(mesh.map().layout().sheets[0].level, {0.1, 0.1, 1e-3});
  ASSERT_EQ(mesh.damped_axes(parent), 4U);
  const std::size_t nodes = mesh.degrees(parent).nodes();
  const std::string ones = packed(std::vector<double>((kSolidFields + kFrameTrace) * nodes, 1));
  const std::vector<double> child =
      values_of<double>(to_descendant(mesh, Precision::kDouble, parent, ones, parent.child(0)));
  for (std::size_t i = 0; i < child.size(); ++i)
    ASSERT_NEAR(child[i], i < kSolidFields * nodes ? 1 : 0.5, 1e-12) << i;
}

TEST(Transfer, KeepsIntegralsAndAddsNoEnergyBetweenDegrees) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const MediumMesh mesh = mesh_of(
        with_random_degrees(rough_box({"layer=[{" + kRock + "}]", "topography.formula='0'"}),
                            kLeastDegrees, {kMaxDegree, kMaxDegree}, seed));
    const Cell parent =
        Cell::at(mesh.map().layout().sheets.back().level, {0.1, 0.1, mesh.map().trees()[2] - 1e-3});
    std::mt19937 random(seed);
    const std::string element = random_element(mesh, parent, random);
    std::array<Totals, 3> totals{};  // of a parent, its split, and the merger of that
    std::vector<std::string> split;
    add_totals(mesh, parent, element, totals[0]);
    for (int child = 0; child < 8; ++child) {
      split.push_back(
          to_descendant(mesh, Precision::kDouble, parent, element, parent.child(child)));
      add_totals(mesh, parent.child(child), split.back(), totals[1]);
    }
    add_totals(mesh, parent, to_parent(mesh, Precision::kDouble, parent, split), totals[2]);
    for (int i = 1; i < 3; ++i) {
      expect_same_integrals(totals[0], totals[i]);
      EXPECT_LE(totals[i].back(), totals[i - 1].back() * (1 + 1e-13));
      EXPECT_GT(totals[i].back(), 0.3 * totals[0].back());
    }
  }
}

// It runs on all the ranks that the tests are started with.
TEST(Regrid, KeepsItsInvariantsThroughRandomRounds) {
  const Plan plan =
      rough_box({"layer=[{" + kRock + "}]", "mesh.degree=2", "mesh.box=[]", "mesh.element_size=130",
                 "mesh.dynamic={levels=2}", "domain.x=[0,500]", "receiver=[]"});
  const Communicator world = Communicator::world();
  Discretisation d = discretise(plan, world, 1e9);
  const std::int64_t finest = d.forest.global_count();
  CellFactCache cache(plan, d.mesh);
  std::vector<std::string> elements;
  for (int e = 0; e < d.topology().local_count; ++e) {
    std::mt19937 random(CellHash()(d.topology().cells[e]));
    elements.push_back(random_element(d.mesh, d.topology().cells[e], random));
  }
  const auto totals_now = [&] {
    Totals totals{};
    for (int e = 0; e < d.topology().local_count; ++e)
      add_totals(d.mesh, d.topology().cells[e], elements[e], totals);
    world.sum_in_place(totals);
    return totals;
  };
  const Totals first = totals_now();
  Interval counts{kHuge, 0};
  const char* wanted = std::getenv("TREMULA_REGRID_ROUNDS");
  for (int round = 0; round < (wanted != nullptr ? std::atoi(wanted) : 2000); ++round) {
    Marks marks{{},
                std::vector<bool>(d.topology().local_count, true),
                std::vector<bool>(d.topology().local_count)};
    for (int e = 0; e < d.topology().local_count; ++e) {
      std::minstd_rand random(CellHash()(d.topology().cells[e]) % 1000003 + 7919 * round);
      random.discard(2);
      marks.fine.push_back(random() % (round % 10 == 0 ? 2 : 200) == 0);
    }
    elements = regrid(d, cache, marks, std::move(elements));
    cache.forget_unused();
    const Topology& topology = d.topology();
    ASSERT_EQ(std::ssize(elements), topology.local_count);
    double volume = 0;
    for (int e = 0; e < topology.local_count; ++e) {
      volume += std::ldexp(1, -3 * topology.cells[e].level);
      ASSERT_EQ(d.forest.owner(topology.cells[e].centre()), world.rank());
      ASSERT_FALSE(plan.splits_at_rest(d.mesh.map(), topology.cells[e]));
      ASSERT_LE(d.clusters.step_of(d.clusters.of_element[e]),
                cache[topology.cells[e]].allowed_step * (1 + 1e-6));
    }
    const std::array<int, 3> trees = d.mesh.map().trees();
    ASSERT_EQ(world.sum(volume), trees[0] * trees[1] * trees[2]);
    for (const Contact& contact : topology.contacts) {
      if (contact.is_boundary()) continue;
      const auto [minus, plus] = contact.element;
      ASSERT_LE(std::abs(topology.cells[minus].level - topology.cells[plus].level), 1);
      ASSERT_LE(std::abs(d.clusters.of_element[minus] - d.clusters.of_element[plus]), 1);
    }
    counts = {std::min<double>(counts.low, d.forest.global_count()),
              std::max<double>(counts.high, d.forest.global_count())};
  }
  EXPECT_LE(counts.high, finest);
  EXPECT_LT(counts.low, counts.high / 4);
  expect_same_integrals(first, totals_now());
  EXPECT_LT(totals_now().back(), first.back());
}

}  // namespace
}  // namespace tremula
