#include "ader/faults/fault_patches.hpp"

namespace tremula {
namespace {

/// A parcel's label is  (fault * this + level) * 2 + side.
constexpr int kLevels = kMaxLevel + 1;

Vec3 beside(const Cell& cell, int axis, int side) {
  Vec3 point = cell.centre();
  point[axis] = cell.brick_coordinate(axis, 0.5 + side);
  return point;
}

}  // namespace

FaultPatch& FaultPatches::at(int fault, const Cell& cell) {
  return patches_.try_emplace({fault, cell}, mesh_, fault, cell, sampling_).first->second;
}

FaultPatch& FaultPatches::on(int fault, const Topology& topology, const Contact& contact) {
  const int side = contact.coarse_side == 0 ? 1 : 0;
  Cell cell = topology.cells[contact.element[side]];
  cell.index[contact.axis] -= side;
  if (contact.coarse_side == Contact::kBoth) {
    const auto [first, second] = axes_along_face(contact.axis);
    cell = cell.child(1 << contact.axis | (contact.quarter & 1) << first |
                      (contact.quarter >> 1) << second);
  }
  return at(fault, cell);
}

Vec3 FaultPatches::address(const FaultPatch& patch, int side) const {
  return beside(patch.cell(), mesh_.model().faults[patch.fault()].axis, side);
}

std::vector<const FaultPatch*> FaultPatches::owned(const Forest& forest) const {
  std::vector<const FaultPatch*> all;
  for (const auto& [key, patch] : patches_) {
    if (forest.find(address(patch, 0))) all.push_back(&patch);
  }
  return all;
}

Parcel FaultPatches::parcel(const FaultPatch& patch) const {
  return {address(patch, 0), std::int64_t{2} * (patch.fault() * kLevels + patch.cell().level),
          patch.pack()};
}

void FaultPatches::receive(const Forest& forest, std::vector<Parcel> parcels) {
  const auto cell_of = [](const Parcel& parcel) {
    return Cell::at(static_cast<int>(parcel.label / 2 % kLevels), parcel.address);
  };
  const auto fault_of = [](const Parcel& parcel) {
    return static_cast<int>(parcel.label / 2 / kLevels);
  };
  std::vector<Vec3> sides;
  for (const Parcel& parcel : parcels) {
    for (int side = 0; side < 2; ++side)
      sides.push_back(
          beside(cell_of(parcel), mesh_.model().faults.at(fault_of(parcel)).axis, side));
  }
  const std::vector<int> owners = forest.owners(sides);
  std::vector<int> ranks;
  for (std::size_t i = 0; i < owners.size(); i += 2) ranks.push_back(owners[i]);
  for (std::size_t i = 0; i < owners.size(); i += 2) {
    if (owners[i] == owners[i + 1]) continue;
    parcels.push_back(Parcel(parcels[i / 2]));
    ranks.push_back(owners[i + 1]);
  }
  std::size_t next = 0;
  for (const Parcel& parcel : deliver_to(forest.communicator(), std::move(parcels),
                                         [&](const Parcel&) { return ranks[next++]; }))
    at(fault_of(parcel), cell_of(parcel)).unpack(parcel.bytes);
}

void FaultPatches::follow(const Forest& forest, const std::vector<const FaultPatch*>& before) {
  const auto sides_here = [&](const FaultPatch& patch) {
    return (forest.find(address(patch, 0)) ? 1 : 0) + (forest.find(address(patch, 1)) ? 1 : 0);
  };
  std::vector<Parcel> leaving;
  for (const FaultPatch* patch : before) {
    if (sides_here(*patch) < 2) leaving.push_back(parcel(*patch));
  }
  std::erase_if(patches_, [&](const auto& entry) { return sides_here(entry.second) == 0; });
  receive(forest, std::move(leaving));
}

}  // namespace tremula
