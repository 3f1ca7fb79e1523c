#include "amr/parcel.hpp"

#include "support/bytes.hpp"

namespace tremula {

std::vector<Parcel> deliver(const Forest& forest, std::vector<Parcel> parcels) {
  std::vector<Vec3> addresses;
  addresses.reserve(parcels.size());
  for (const Parcel& parcel : parcels) addresses.push_back(parcel.address);
  const std::vector<int> ranks = forest.owners(addresses);
  std::size_t next = 0;
  return deliver_to(forest.communicator(), std::move(parcels),
                    [&](const Parcel&) { return ranks[next++]; });
}

std::vector<Parcel> deliver_to(const Communicator& communicator, std::vector<Parcel> parcels,
                               const std::function<int(const Parcel&)>& owner_of) {
  if (communicator.size() == 1) return parcels;
  std::vector<std::string> outgoing(communicator.size());
  std::vector<Parcel> kept;
  for (Parcel& held : parcels) {
    Parcel parcel = std::move(held);
    const int owner = owner_of(parcel);
    if (owner == communicator.rank()) {
      kept.push_back(std::move(parcel));
      continue;
    }
    Packer packer;
    packer(parcel.address, parcel.label, parcel.bytes.size());
    (outgoing[owner] += packer.bytes) += parcel.bytes;
  }
  for (const std::string& bundle : communicator.exchange(std::move(outgoing))) {
    for (Unpacker unpacker(bundle); !unpacker.is_done();) {
      Parcel& parcel = kept.emplace_back();
      std::size_t length = 0;
      unpacker(parcel.address, parcel.label, length);
      parcel.bytes = unpacker.next(length);
    }
  }
  return kept;
}

std::vector<Origin> origins(std::span<const Cell> before, std::span<const Cell> after) {
  std::vector<Origin> result;
  int next = 0;
  for (const Cell& cell : after) {
    if (next > 0 && before[next - 1].contains(cell)) {
      result.push_back({next - 1, 1});
      continue;
    }
    const int first = next++;
    while (next < std::ssize(before) && cell.contains(before[next])) ++next;
    result.push_back({first, next - first});
  }
  return result;
}

}  // namespace tremula
