#pragma once

#include <vector>

#include "ader/discretisation.hpp"
#include "ader/kernels/batch.hpp"

namespace tremula {

/// Which local element sits in which lane of which batch.
struct Batching {
  struct Group {
    int cluster = 0;
    ElementKind kind;
    bool touches_ghosts = false;
    std::vector<int> elements;
  };

  int width = 0;
  /// In the order of their steps: by cluster, and those that other ranks wait for first.
  std::vector<Group> groups;
  std::vector<int> slots;  ///< batch * width + lane, for each local element that is awake

  int batch_of(int element) const { return slots[element] / width; }
  int lane_of(int element) const { return slots[element] % width; }
};

Batching group_elements(const Discretisation& discretisation, int width);

/// Throws std::logic_error unless every local element that is awake has one lane, in a batch of its
/// cluster and kind, and the batches are in the order of their clusters.
void check_invariants(const Batching& batching, const Discretisation& discretisation);

/// A batch at rest.
template <class Real>
Batch<Real> make_batch(const Discretisation& discretisation, const Batching::Group& group);

}  // namespace tremula
