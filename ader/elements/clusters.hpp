#pragma once

#include <cstdint>
#include <vector>

#include "ader/elements/medium_mesh.hpp"
#include "ader/elements/scheme.hpp"
#include "amr/forest.hpp"

namespace tremula {

/// Cluster c steps by step * 2^c. Neighbours are at most one cluster apart.
struct Clusters {
  /// The cluster of an element that holds no field, and takes no steps.
  static constexpr int kAsleep = -1;

  double step = 0;
  std::int64_t cycles = 0;             ///< steps of the slowest cluster to the end time
  std::vector<int> of_element;         ///< ghosts included
  std::vector<std::int64_t> elements;  ///< in each cluster, on all ranks
  std::vector<std::int64_t> nodes{};   ///< of those elements

  bool is_awake(int element) const { return of_element[element] != kAsleep; }
  int count() const { return static_cast<int>(elements.size()); }
  std::int64_t steps_per_cycle(int cluster) const {
    return std::int64_t{1} << (count() - 1 - cluster);
  }
  double step_of(int cluster) const { return std::ldexp(step, cluster); }
  double cycle_time() const { return step_of(count() - 1); }
  double node_updates_per_cycle() const;
  /// Changes the step so that a whole number of cycles ends at that time. Throws InputError.
  void fit_to(double end_time);
};

/// The longest step that a cell may take.
double allowed_step(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell);

/// Whether "imex" must solve for a cell, to take that step.
bool is_implicit(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell, double step);

/// Each local element's work in a cycle, as a weight for the partition.
std::vector<int> work_of_elements(const MediumMesh& mesh, const Topology& topology,
                                  const Clusters& clusters);

/// Puts each local element into the slowest of the existing clusters that its allowed step and its
/// neighbours permit. One whose step is 0 sleeps. Collective.
void assign_clusters(const MediumMesh& mesh, const std::vector<double>& allowed_steps,
                     Forest& forest, Clusters& clusters);

/// Completes `clusters` from the local elements' entries. Collective.
void share_clusters(const MediumMesh& mesh, Forest& forest, Clusters& clusters);

/// Throws std::logic_error unless every element is in a cluster or asleep, and neighbours are at
/// most one cluster apart.
void check_invariants(const Clusters& clusters, const Topology& topology);

/// Chooses the steps, and repartitions the forest by the work that follows from them. The choice
/// does not depend on the partition. A grid of so many points steps once in a cycle, which empty
/// clusters bring as near to `Scheme::longest_step` as they can. Collective.
Clusters choose_clusters(const MediumMesh& mesh, const Scheme& scheme, bool will_adapt,
                         Forest& forest, double grid_points = 0);

}  // namespace tremula
