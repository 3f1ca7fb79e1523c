#pragma once

#include <algorithm>

#include "amr/topology.hpp"
#include "support/invariant.hpp"

namespace tremula {

/// Throws std::logic_error unless the contacts tile the local cells' faces, with a balance of 2:1.
inline void check_invariants(const Topology& topology) {
  invariant(topology.owners.size() == topology.cells.size() &&
                topology.local_count <= std::ssize(topology.cells),
            "every cell has an owner");
  std::vector<int> quarters(kFaces * topology.cells.size());
  for (const Contact& contact : topology.contacts) {
    for (int side = 0; side < 2; ++side) {
      if (contact.element[side] == Contact::kNone) continue;
      int& count = quarters.at(kFaces * contact.element[side] + contact.face(side));
      count = contact.is_overlap() ? 4 : count + (side == contact.coarse_side ? 1 : 4);
    }
    if (contact.is_boundary() || contact.is_overlap()) continue;
    const int finer =
        topology.cells[contact.element[1]].level - topology.cells[contact.element[0]].level;
    invariant(finer == (contact.coarse_side == Contact::kNone ? 0 : 1 - 2 * contact.coarse_side),
              "a contact's coarse side is one level above the other");
  }
  invariant(std::all_of(quarters.begin(), quarters.begin() + kFaces * topology.local_count,
                        [](int count) { return count == 4; }),
            "contacts cover every local face once");
}

}  // namespace tremula
