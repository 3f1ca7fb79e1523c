#pragma once

#include <cstdint>
#include <vector>

#include "ader/medium_mesh.hpp"
#include "ader/scheme.hpp"
#include "amr/forest.hpp"

namespace tremula {

/// Cluster c steps by step * 2^c. Neighbours are at most one cluster apart.
struct Clusters {
  double step = 0;
  std::int64_t cycles = 0;             ///< steps of the slowest cluster to the end time
  std::vector<int> of_element;         ///< ghosts included
  std::vector<std::int64_t> elements;  ///< in each cluster, on all ranks

  int count() const { return static_cast<int>(elements.size()); }
  std::int64_t steps_per_cycle(int cluster) const {
    return std::int64_t{1} << (count() - 1 - cluster);
  }
  double step_of(int cluster) const { return std::ldexp(step, cluster); }
  double cycle_time() const { return step_of(count() - 1); }
  /// Element updates from start to end.
  double updates() const;
};

/// The time that an element's step takes, in units of a plain box's.
double relative_cost(bool is_box, int damped_axes);

/// Chooses the steps, and repartitions the forest by the work that follows from them. The choice
/// does not depend on the partition. Collective.
Clusters choose_clusters(const MediumMesh& mesh, const Scheme& scheme, Forest& forest);

}  // namespace tremula
