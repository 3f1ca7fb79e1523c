#include <gtest/gtest.h>

#include "ader/kernels/batching.hpp"
#include "amr/topology_check.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

TEST(Invariants, OfATopologyHoldAndCatchDamage) {
  const Topology sound = on_one_rank(rough_box({})).topology();
  EXPECT_NO_THROW(check_invariants(sound));
  Topology damaged = sound;
  damaged.contacts.pop_back();
  EXPECT_THROW(check_invariants(damaged), std::logic_error);
  damaged = sound;
  ++damaged.cells[0].level;
  EXPECT_THROW(check_invariants(damaged), std::logic_error);
}

TEST(Invariants, OfClustersHoldAndCatchDamage) {
  const Discretisation d = on_one_rank(rough_box({"mesh.box[0].element_size=70"}));
  ASSERT_GT(d.clusters.count(), 1);
  EXPECT_NO_THROW(check_invariants(d.clusters, d.topology()));
  Clusters damaged = d.clusters;
  damaged.of_element[0] = damaged.count();
  EXPECT_THROW(check_invariants(damaged, d.topology()), std::logic_error);
  damaged.elements.resize(damaged.count() + 3);
  damaged.of_element[0] = damaged.count() - 1;
  EXPECT_THROW(check_invariants(damaged, d.topology()), std::logic_error);
}

TEST(Invariants, OfBatchesHoldAndCatchDamage) {
  Discretisation d = on_one_rank(rough_box({"mesh.box[0].element_size=70"}));
  d.clusters.of_element[3] = Clusters::kAsleep;
  for (const int width : {1, 4, 16}) EXPECT_NO_THROW(check_invariants(group_elements(d, width), d));
  Batching damaged = group_elements(d, 4);
  std::swap(damaged.slots[0], damaged.slots[1]);
  EXPECT_THROW(check_invariants(damaged, d), std::logic_error);
  damaged = group_elements(d, 4);
  ++damaged.groups.back().cluster;
  EXPECT_THROW(check_invariants(damaged, d), std::logic_error);
}

}  // namespace
}  // namespace tremula
