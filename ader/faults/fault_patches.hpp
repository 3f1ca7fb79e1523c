#pragma once

#include <map>

#include "ader/faults/fault_patch.hpp"
#include "amr/parcel.hpp"

namespace tremula {

/// The patches on a rank's faces. One between two ranks is on both, and both step it alike.
class FaultPatches {
 public:
  /// The mesh must outlive the object.
  FaultPatches(const MediumMesh& mesh, const FaultSampling& sampling)
      : mesh_(mesh), sampling_(sampling) {}

  /// That of a contact's mortar. It starts at rest if it is new.
  FaultPatch& on(int fault, const Topology& topology, const Contact& contact);
  const std::map<std::pair<int, Cell>, FaultPatch>& all() const { return patches_; }

  /// Those whose lower side this rank has, so that each is on one rank.
  std::vector<const FaultPatch*> owned(const Forest& forest) const;
  /// A point of the brick just beside a patch.
  Vec3 address(const FaultPatch& patch, int side) const;

  Parcel parcel(const FaultPatch& patch) const;
  /// Hands the parcels to the ranks on both sides of each. Collective.
  void receive(const Forest& forest, std::vector<Parcel> parcels);
  /// After the forest has changed. `before` were the owned ones. Collective.
  void follow(const Forest& forest, const std::vector<const FaultPatch*>& before);

 private:
  FaultPatch& at(int fault, const Cell& cell);

  const MediumMesh& mesh_;
  FaultSampling sampling_;
  std::map<std::pair<int, Cell>, FaultPatch> patches_;
};

}  // namespace tremula
