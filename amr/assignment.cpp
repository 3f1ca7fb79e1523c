#include "amr/assignment.hpp"

#include <cstring>
#include <stdexcept>

#include "support/bytes.hpp"

namespace tremula {

Assignment::Assignment(const Communicator& communicator, const Topology& home,
                       const std::vector<int>& ranks, std::vector<NamedContact> beyond_home)
    : communicator_(communicator) {
  take_cells(home, ranks);
  take_contacts(home, ranks, std::move(beyond_home));
}

void Assignment::take_cells(const Topology& home, const std::vector<int>& ranks) {
  std::vector<std::string> outgoing(communicator_.size());
  for (int e = 0; e < home.local_count; ++e) {
    Packer packer;
    packer(home.cells[e].level, home.cells[e].index);
    outgoing.at(ranks[e]) += packer.bytes;
    ranks_.emplace(home.cells[e], ranks[e]);
  }
  for (const std::string& bundle : communicator_.exchange(std::move(outgoing))) {
    for (Unpacker unpacker(bundle); !unpacker.is_done();) {
      Cell& cell = topology_.cells.emplace_back();
      unpacker(cell.level, cell.index);
    }
  }
  topology_.local_count = static_cast<int>(topology_.cells.size());
  topology_.owners.assign(topology_.local_count, communicator_.rank());
}

void Assignment::take_contacts(const Topology& home, const std::vector<int>& ranks,
                               std::vector<NamedContact> known) {
  constexpr int kNone = Contact::kNone;
  for (const Contact& contact : home.contacts) {
    // Two homes may know a contact, and that of its first side tells.
    if (!home.is_local(contact.element[contact.element[0] == kNone ? 1 : 0])) continue;
    NamedContact& named = known.emplace_back(NamedContact{contact});
    for (int side = 0; side < 2; ++side) {
      const int e = contact.element[side];
      named.sides[side] =
          e == kNone ? std::pair(kNone, Cell()) : std::pair(ranks[e], home.cells[e]);
    }
  }
  std::vector<std::string> outgoing(communicator_.size());
  for (NamedContact& named : known) {
    Packer packer;
    named.exchange(packer);
    const std::array to{named.sides[0].first, named.sides[1].first};
    if (to[0] != kNone) outgoing[to[0]] += packer.bytes;
    if (to[1] != kNone && to[1] != to[0]) outgoing[to[1]] += packer.bytes;
  }

  std::map<NamedContact::Side, int> numbers;
  for (int e = 0; e < topology_.local_count; ++e)
    numbers[{communicator_.rank(), topology_.cells[e]}] = e;
  std::vector<NamedContact> all;
  for (const std::string& bundle : communicator_.exchange(std::move(outgoing))) {
    for (Unpacker unpacker(bundle); !unpacker.is_done();) {
      all.emplace_back().exchange(unpacker);
      for (const NamedContact::Side& side : all.back().sides) numbers.try_emplace(side, kNone);
    }
  }
  for (auto& [side, number] : numbers) {
    if (number != kNone || side.first == kNone) continue;
    number = static_cast<int>(topology_.cells.size());
    topology_.owners.push_back(side.first);
    topology_.cells.push_back(side.second);
  }
  for (auto& [contact, sides] : all) {
    contact.element = {numbers[sides[0]], numbers[sides[1]]};
    topology_.contacts.push_back(contact);
    for (int side = 0; side < 2 && !contact.is_boundary(); ++side) {
      if (!topology_.is_local(contact.element[1 - side]))
        mirrors_[sides[1 - side].first][sides[side].second] = contact.element[side];
    }
  }
}

int Assignment::rank_at(const Cell& finest) const {
  for (int level = 0; level <= finest.level; ++level) {
    if (const auto found = ranks_.find(finest.ancestor(level)); found != ranks_.end())
      return found->second;
  }
  throw std::logic_error("a point was looked up away from its home");
}

void Assignment::share_bytes(std::byte* values, std::size_t size) const {
  std::vector<std::string> outgoing(communicator_.size());
  for (const auto& [rank, cells] : mirrors_) {
    for (const auto& [cell, element] : cells)
      outgoing[rank].append(reinterpret_cast<const char*>(values + size * element), size);
  }
  std::byte* next = values + size * topology_.local_count;
  for (const std::string& bundle : communicator_.exchange(std::move(outgoing))) {
    if (!bundle.empty()) std::memcpy(next, bundle.data(), bundle.size());
    next += bundle.size();
  }
}

}  // namespace tremula
