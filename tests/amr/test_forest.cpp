#include <gtest/gtest.h>

#include <random>

#include "amr/parcel.hpp"
#include "amr/topology_check.hpp"

namespace tremula {
namespace {

TEST(Forest, ContactsTileEveryFaceOnceAndJoinNeighbours) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const std::array trees{2, 1, 3};
    const std::array periodic{seed % 2 == 1, seed % 4 > 1, false};
    Forest forest(Communicator::self(), trees, periodic);
    std::mt19937 random(seed);
    ASSERT_TRUE(
        forest.refine([&](const Cell& cell) { return cell.level < 3 && random() % 3 == 0; }, 9999));
    const Topology& topology = forest.topology();
    std::vector<int> quarters(kFaces * topology.cells.size());
    for (const Contact& contact : topology.contacts) {
      for (int side = 0; side < 2; ++side) {
        if (contact.element[side] == Contact::kNone) continue;
        quarters[kFaces * contact.element[side] + contact.face(side)] +=
            side == contact.coarse_side ? 1 : 4;
      }
      if (contact.is_boundary()) continue;
      const Cell& minus = topology.cells[contact.element[0]];
      const Cell& plus = topology.cells[contact.element[1]];
      EXPECT_EQ(std::abs(minus.level - plus.level), contact.coarse_side == Contact::kNone ? 0 : 1);
      EXPECT_EQ(std::fmod(minus.brick_coordinate(contact.axis, 1), trees[contact.axis]),
                plus.brick_coordinate(contact.axis, 0));
    }
    for (const int count : quarters) ASSERT_EQ(count, 4);
  }
}

TEST(Forest, OverlapsTileTheFacesBetweenTwoBricksOnAllRanks) {
  const Communicator world = Communicator::world();
  const Vec3 stretch{2.0 / 5, 3.0 / 2};
  const Forest::UpperBrick upper{2, {5, 2}, [&](int axis, double x) { return stretch[axis] * x; }};
  Forest forest(world, {2, 3, 3}, {true, false, false}, upper);
  forest.refine([](const Cell& cell) { return cell.level < 3 && CellHash()(cell) % 3 == 0; }, 9999);
  const Topology& topology = forest.topology();
  check_invariants(topology);
  std::vector<double> covered(topology.cells.size());
  for (const Contact& contact : topology.contacts) {
    if (!contact.is_overlap()) continue;
    const Cell& under = topology.cells[contact.element[0]];
    const Cell& over = topology.cells[contact.element[1]];
    double area = 1;
    for (int axis = 0; axis < 2; ++axis)
      area *=
          std::min(under.brick_coordinate(axis, 1),
                   stretch[axis] * over.brick_coordinate(axis, 1)) -
          std::max(under.brick_coordinate(axis, 0), stretch[axis] * over.brick_coordinate(axis, 0));
    covered[contact.element[0]] += std::ldexp(area, 2 * under.level);
    covered[contact.element[1]] += std::ldexp(area, 2 * over.level) / (stretch[0] * stretch[1]);
  }
  std::vector<Cell> shared(topology.cells.begin(), topology.cells.begin() + topology.local_count);
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    const bool is_at_joint = cell.brick_coordinate(2, 0) == 2 || cell.brick_coordinate(2, 1) == 2;
    EXPECT_NEAR(covered[e], is_at_joint ? 1 : 0, 1e-12);
    EXPECT_EQ(forest.find(cell.centre()), e);
    EXPECT_EQ(forest.owner(cell.centre()), world.rank());
  }
  shared.resize(topology.cells.size());
  forest.share_with_ghosts(shared);
  EXPECT_EQ(shared, topology.cells);
}

TEST(Forest, AssignsCellsAnywhereOnAllRanks) {
  const Communicator world = Communicator::world();
  const auto rank_of = [&](const Cell& cell) {
    return static_cast<int>(CellHash()(cell) % 7) % world.size();
  };
  Forest forest(world, {2, 1, 3}, {true, true, false});
  forest.refine([](const Cell& cell) { return cell.level < 3 && CellHash()(cell) % 3 == 0; }, 9999);
  std::vector<int> ranks;
  std::vector<Parcel> parcels;
  for (int e = 0; e < forest.topology().local_count; ++e) {
    const Cell& cell = forest.topology().cells[e];
    ranks.push_back(rank_of(cell));
    parcels.push_back({cell.centre(), cell.level, {}});
  }
  forest.assign(ranks);
  Forest copy = forest.copy();
  const Topology& topology = copy.topology();
  EXPECT_NO_THROW(check_invariants(topology));
  EXPECT_EQ(world.sum(std::int64_t{topology.local_count}), forest.global_count());
  std::vector<Cell> shared(topology.cells.begin(), topology.cells.begin() + topology.local_count);
  shared.resize(topology.cells.size());
  copy.share_with_ghosts(shared);
  EXPECT_EQ(shared, topology.cells);
  for (std::size_t e = 0; e < shared.size(); ++e) EXPECT_EQ(topology.owners[e], rank_of(shared[e]));
  parcels = deliver(copy, std::move(parcels));
  EXPECT_EQ(std::ssize(parcels), topology.local_count);
  for (const Parcel& parcel : parcels)
    EXPECT_EQ(topology.cells[copy.find(parcel.address).value()].level, parcel.label);
  EXPECT_THROW(forest.partition(ranks), std::logic_error);
}

TEST(Forest, GivesUpRatherThanGrowBeyondItsLimit) {
  for (const std::int64_t limit : {511, 512}) {
    Forest forest(Communicator::self(), {1, 1, 1}, {false, false, false});
    EXPECT_EQ(forest.refine([](const Cell& cell) { return cell.level < 3; }, limit), limit == 512);
    EXPECT_EQ(forest.global_count(), limit == 512 ? 512 : 64);
    EXPECT_EQ(forest.topology().local_count, forest.global_count());
    EXPECT_NO_THROW(check_invariants(forest.topology()));
  }
}

TEST(Forest, StaysWholeIfItsCriterionThrows) {
  Forest forest(Communicator::self(), {1, 1, 1}, {false, false, false});
  const auto up_to = [](int level) {
    return [level](const Cell& cell) {
      return cell.level < level ? true : throw std::runtime_error("no");
    };
  };
  EXPECT_THROW(forest.refine(up_to(1), 1000), std::runtime_error);
  EXPECT_EQ(forest.topology().local_count, 8);
  EXPECT_THROW(forest.adapt(std::vector<bool>(8), up_to(2)), std::runtime_error);
  EXPECT_EQ(forest.topology().local_count, 64);
}

}  // namespace
}  // namespace tremula
