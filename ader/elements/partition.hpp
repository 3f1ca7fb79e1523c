// Shares the elements out among the ranks.
//
// A cluster's step ends only once its slowest neighbour has sent its traces, so a cycle takes the
// sum over the clusters of the most that any rank has of each. One cut of the curve balances only
// the total. A static mesh therefore cuts each cluster's part of the curve by itself, unless that
// gains too little for its further messages.
#pragma once

#include "ader/elements/clusters.hpp"

namespace tremula {

/// The clusters' entries for the elements are stale afterwards. Collective.
void share_out(const MediumMesh& mesh, const Clusters& clusters, bool will_adapt, Forest& forest);

/// What a partition would give, counted without making it.
struct PartitionCount {
  bool is_by_cluster = false;
  std::vector<double> shares;      ///< each cluster's, of the work
  std::vector<double> imbalances;  ///< each cluster's most work on a rank, over the mean
  double efficiency = 1;           ///< the mean work, over the sum of those maxima
  /// The most that a rank sends in a cycle: messages, and the nodes of the faces in them.
  double messages = 0;
  double face_nodes = 0;
};

/// The forest must lie on one rank.
PartitionCount count_partition(const MediumMesh& mesh, const Clusters& clusters, bool will_adapt,
                               const Forest& forest, int ranks);

}  // namespace tremula
