// Cells that live on other ranks than p4est's partition gives them.
#pragma once

#include <map>
#include <unordered_map>

#include "amr/communicator.hpp"
#include "amr/topology.hpp"

namespace tremula {

/// A contact by what its sides are on every rank. Ghosts are listed in the order of these.
struct NamedContact {
  using Side = std::pair<int, Cell>;  ///< its rank, or `Contact::kNone` outside the mesh

  Contact contact;
  std::array<Side, 2> sides{};

  template <class Archive>
  void exchange(Archive& archive) {
    archive(contact);
    for (auto& [rank, cell] : sides) archive(rank, cell.level, cell.index);
  }
};

/// p4est keeps its own partition, the *home*, which serves as a directory. Calls are collective.
class Assignment {
 public:
  /// `ranks` has the new rank of each of the home's cells, ghosts included. Each of the contacts
  /// `beyond_home` is given by one rank.
  Assignment(const Communicator& communicator, const Topology& home, const std::vector<int>& ranks,
             std::vector<NamedContact> beyond_home = {});

  /// The local cells keep the order of the curve.
  const Topology& topology() const { return topology_; }
  /// Of a point whose home is this rank. Not collective.
  int rank_at(const Cell& finest) const;
  /// As `Forest::share_with_ghosts`, for values of `size` bytes.
  void share_bytes(std::byte* values, std::size_t size) const;

 private:
  void take_cells(const Topology& home, const std::vector<int>& ranks);
  void take_contacts(const Topology& home, const std::vector<int>& ranks,
                     std::vector<NamedContact> known);

  Communicator communicator_;
  Topology topology_;
  std::unordered_map<Cell, int, CellHash> ranks_;
  /// For each other rank, its ghosts among the local cells, in its order.
  std::map<int, std::map<Cell, int>> mirrors_;
};

}  // namespace tremula
