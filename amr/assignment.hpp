// Cells that live on other ranks than p4est's partition gives them.
#pragma once

#include <map>
#include <unordered_map>

#include "amr/communicator.hpp"
#include "amr/topology.hpp"

namespace tremula {

/// p4est keeps its own partition, the *home*, which serves as a directory. Calls are collective.
class Assignment {
 public:
  /// `ranks` has the new rank of each of the home's cells, ghosts included.
  Assignment(const Communicator& communicator, const Topology& home, const std::vector<int>& ranks);

  /// The local cells keep the order of the curve.
  const Topology& topology() const { return topology_; }
  /// Of a point whose home is this rank. Not collective.
  int rank_at(const Cell& finest) const;
  /// As `Forest::share_with_ghosts`, for values of `size` bytes.
  void share_bytes(std::byte* values, std::size_t size) const;

 private:
  void take_cells(const Topology& home, const std::vector<int>& ranks);
  void take_contacts(const Topology& home, const std::vector<int>& ranks);

  Communicator communicator_;
  Topology topology_;
  std::unordered_map<Cell, int, CellHash> ranks_;
  /// For each other rank, its ghosts among the local cells, in its order.
  std::map<int, std::map<Cell, int>> mirrors_;
};

}  // namespace tremula
