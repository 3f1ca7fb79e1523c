#include <gtest/gtest.h>

#include <map>

#include "ader/kernels/batching.hpp"
#include "ader/kernels/kernels.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

TEST(Batching, GivesEachAwakeElementOneLaneAmongItsLike) {
  Discretisation d = on_one_rank(
      with_random_degrees(rough_box_of(kWater, kRock, {"mesh.element_size=250"}), {2, 1}, {3, 2}));
  ASSERT_GT(d.clusters.count(), 1);
  for (int e = 0; e < d.topology().local_count; e += 7)
    d.clusters.of_element[e] = Clusters::kAsleep;
  constexpr int kLanes = 4;
  const Batching batching = group_elements(d, kLanes);
  std::vector<int> seen(d.topology().local_count);
  std::map<std::pair<int, ElementKind>, int> partial;
  for (int b = 0; b < std::ssize(batching.groups); ++b) {
    const Batching::Group& group = batching.groups[b];
    ASSERT_LE(group.elements.size(), kLanes);
    partial[{group.cluster, group.kind}] += group.elements.size() < kLanes ? 1 : 0;
    for (int lane = 0; lane < std::ssize(group.elements); ++lane) {
      const int e = group.elements[lane];
      ++seen[e];
      EXPECT_EQ(batching.batch_of(e), b);
      EXPECT_EQ(batching.lane_of(e), lane);
      EXPECT_EQ(d.clusters.of_element[e], group.cluster);
      EXPECT_EQ(d.mesh.kind(d.topology().cells[e]), group.kind);
    }
  }
  for (int e = 0; e < std::ssize(seen); ++e) EXPECT_EQ(seen[e], d.clusters.is_awake(e) ? 1 : 0);
  for (const auto& [like, count] : partial) EXPECT_LE(count, 1);
  EXPECT_TRUE(std::ranges::is_sorted(batching.groups, {}, &Batching::Group::cluster));
}

TEST(Batch, StoresOnlyWhatItsElementsNeed) {
  const Discretisation d = on_one_rank(rough_box_of(kWater, kRock, {}));
  for (const Batching::Group& group : group_elements(d, kWidth<float>).groups) {
    const Batch<float> batch = make_batch<float>(d, group);
    std::size_t unknowns = 0;
    for (const LaneArray<float>& part : batch.unknowns) unknowns += part.size();
    EXPECT_EQ(unknowns, 4 * 4 * 4 * (is_fluid(group.kind.physics) ? 4 : 9));
    EXPECT_EQ(batch.media.size(), kFirstOfLoss);
    EXPECT_EQ(batch.columns.size(), group.kind.is_box ? 0 : 4 * 4);
  }
}

// v_x = q^H s^V has the highest degree along both axes.
TEST(Batch, TakesExactDerivativesAndTracesAtEveryPairOfDegrees) {
  const Plan plan = rough_box({"layer=[{" + kRock + "}]", "topography.formula='0'", "mesh.box=[]"});
  const Kernels<double> kernels(plan.scheme.nodes);
  for (int pair = 0; pair < (kMaxDegree - 1) * kMaxDegree; ++pair) {
    const Degrees degrees{kMinDegree + pair / kMaxDegree, 1 + pair % kMaxDegree};
    const Discretisation d = on_one_rank(with_random_degrees(plan, degrees, degrees));
    Batch<double> batch = make_batch<double>(d, group_elements(d, kWidth<double>).groups[0]);
    const Cell& cell = d.topology().cells[batch.elements[0]];
    const ElementBasis basis = d.mesh.basis(cell);
    const auto local = [&](int node, int axis) {
      return basis[axis].nodes[node / degrees.stride(axis) % degrees.line_nodes(axis)];
    };
    const auto velocity = [&](double q, double s) {
      return std::pow(q, degrees.horizontal) * std::pow(s, degrees.vertical);
    };
    for (int node = 0; node < degrees.nodes(); ++node)
      batch.unknowns[kFrame][kSolidFields * node + kVx] = velocity(local(node, 0), local(node, 2));
    Unknowns<double> rates = make_unknowns<double>(batch.widths, degrees.nodes());
    LaneArray<double> traces(batch.trace_layout.total());
    kernels.stage({batch, rates, batch.unknowns, rates, 1, 0, traces.data()});

    const Medium medium = d.mesh.central_medium(cell);
    const Box box = d.mesh.map().reference_box(cell);
    double worst = 0;
    const auto compare = [&](const Lanes<double>& value, double unit, double expected) {
      worst = std::max(worst, std::abs(scalars(&value)[0] / unit - expected));
    };
    for (int node = 0; node < degrees.nodes(); ++node) {
      const double q = local(node, 0);
      const double s = local(node, 2);
      compare(rates[kFrame][kSolidFields * node + kYy], medium.lambda() / box[0].length(),
              degrees.horizontal * velocity(q, s) / q);
      compare(rates[kFrame][kSolidFields * node + kXz], medium.mu() / box[2].length(),
              degrees.vertical * velocity(q, s) / s);
      const int n = degrees.line_nodes(0);
      compare(traces[batch.trace_layout.start(1) + kFrameTrace * (node / n)], 1, velocity(1, s));
      compare(traces[batch.trace_layout.start(3) + kFrameTrace * (node / (n * n) * n + node % n)],
              1, velocity(q, s));
      compare(traces[batch.trace_layout.start(kTopFace) + kFrameTrace * (node % (n * n))], 1,
              velocity(q, 1));
    }
    EXPECT_LT(worst, 1e-12) << degrees.horizontal << ", " << degrees.vertical;
  }
}

}  // namespace
}  // namespace tremula
