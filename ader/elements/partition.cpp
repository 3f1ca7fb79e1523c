#include "ader/elements/partition.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace tremula {
namespace {

/// Fewer elements than fill a batch take as long as those that do.
constexpr std::int64_t kFewestElementsInPiece = 16;
/// By so much the cuts by cluster must shorten a cycle.
constexpr double kLeastGainOfCuts = 1.1;

struct Partition {
  bool is_by_cluster = false;
  std::vector<int> ranks;                        ///< of the local elements
  std::vector<std::vector<std::int64_t>> loads;  ///< [cluster][rank]

  double time() const {
    double sum = 0;
    for (const auto& of_cluster : loads) sum += static_cast<double>(std::ranges::max(of_cluster));
    return sum;
  }
};

/// Cuts the curve into pieces of equal work: all of it at once, or each cluster's part.
Partition cut_curve(const std::vector<int>& work, const Clusters& clusters, bool is_by_cluster,
                    const Communicator& communicator, int ranks) {
  const auto part_of = [&](std::size_t e) { return is_by_cluster ? clusters.of_element[e] : 0; };
  std::vector<std::int64_t> totals(is_by_cluster ? clusters.count() : 1);
  for (std::size_t e = 0; e < work.size(); ++e) totals[part_of(e)] += work[e];
  std::vector<std::int64_t> passed = totals;
  for (std::int64_t& sum : passed) sum = communicator.sum_before(sum);
  communicator.sum_in_place(totals);

  Partition partition{is_by_cluster, {}, {}};
  partition.loads.assign(clusters.count(), std::vector<std::int64_t>(ranks));
  for (std::size_t e = 0; e < work.size(); ++e) {
    const int part = part_of(e);
    const std::int64_t pieces =
        is_by_cluster
            ? std::clamp<std::int64_t>(clusters.elements[part] / kFewestElementsInPiece, 1, ranks)
            : ranks;
    const double middle = static_cast<double>(passed[part]) + work[e] / 2.0;
    const auto piece = static_cast<std::int64_t>(middle / static_cast<double>(totals[part]) *
                                                 static_cast<double>(pieces));
    passed[part] += work[e];
    const int rank = partition.ranks.emplace_back(piece * ranks / pieces);
    partition.loads[clusters.of_element[e]][rank] += work[e];
  }
  for (std::vector<std::int64_t>& of_cluster : partition.loads)
    communicator.sum_in_place(of_cluster);
  return partition;
}

Partition fastest_partition(const std::vector<int>& work, const Clusters& clusters, bool will_adapt,
                            const Communicator& communicator, int ranks) {
  Partition whole = cut_curve(work, clusters, false, communicator, ranks);
  if (will_adapt) return whole;
  Partition by_cluster = cut_curve(work, clusters, true, communicator, ranks);
  return kLeastGainOfCuts * by_cluster.time() < whole.time() ? by_cluster : whole;
}

}  // namespace

void share_out(const MediumMesh& mesh, const Clusters& clusters, bool will_adapt, Forest& forest) {
  const Communicator& communicator = forest.communicator();
  if (communicator.size() == 1) return;
  const std::vector<int> work = work_of_elements(mesh, forest.topology(), clusters);
  if (will_adapt) return forest.partition(work);
  const Partition best =
      fastest_partition(work, clusters, false, communicator, communicator.size());
  best.is_by_cluster ? forest.assign(best.ranks) : forest.partition(work, false);
}

PartitionCount count_partition(const MediumMesh& mesh, const Clusters& clusters, bool will_adapt,
                               const Forest& forest, int ranks) {
  const Topology& topology = forest.topology();
  const std::vector<int> work = work_of_elements(mesh, topology, clusters);
  const Partition best =
      fastest_partition(work, clusters, will_adapt, forest.communicator(), ranks);
  const double total = std::accumulate(work.begin(), work.end(), 0.0);
  PartitionCount count{best.is_by_cluster, {}, {}, total / ranks / best.time()};
  for (const std::vector<std::int64_t>& loads : best.loads) {
    const double sum = std::accumulate(loads.begin(), loads.end(), 0.0);
    count.shares.push_back(sum / total);
    count.imbalances.push_back(sum > 0 ? 1.0 * std::ranges::max(loads) * ranks / sum : 1);
  }

  // A channel joins two clusters on two ranks, and sends once in a step of the slower.
  std::set<std::array<int, 4>> channels;
  std::vector<double> messages(ranks);
  std::vector<double> nodes(ranks);
  for (const Contact& contact : topology.contacts) {
    for (int side = 0; side < 2 && !contact.is_boundary(); ++side) {
      const std::array ends{contact.element[side], contact.element[1 - side]};
      const std::array channel{best.ranks[ends[0]], best.ranks[ends[1]],
                               clusters.of_element[ends[0]], clusters.of_element[ends[1]]};
      const auto [sender, receiver, from, to] = channel;
      if (sender == receiver) continue;
      const auto sendings = static_cast<double>(clusters.steps_per_cycle(std::max(from, to)));
      if (channels.insert(channel).second) messages[sender] += sendings;
      nodes[sender] += sendings * (from > to ? 2 : 1) *
                       mesh.mortar_degrees(topology, contact).face_nodes(contact.axis);
    }
  }
  count.messages = std::ranges::max(messages);
  count.face_nodes = std::ranges::max(nodes);
  return count;
}

}  // namespace tremula
