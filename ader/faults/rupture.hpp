// What has happened on the faults, for the outputs.
#pragma once

#include "ader/faults/fault_patches.hpp"

namespace tremula {

/// A node's share of a fault.
struct RuptureCell {
  Vec3 position{};
  std::array<Vec3, 4> corners{};
  double area = 0;
  double rupture_time = -1;
  double slip = 0;
  double peak_slip_rate = 0;
  double shear_stress = 0;
};

/// One patch.
struct RupturePart {
  struct Facts {
    Vec3 centre{};
    Vec3 normal{};  ///< into the hanging wall
    double area = 0;
    double vs = 0;
    double rho = 0;
    /// The front's speed times its time of breakdown; 0 where no front has passed.
    double cohesive_zone = 0;
    double node_spacing = 0;
  };

  Facts facts;
  std::vector<RuptureCell> cells;
  std::vector<SlipSample> samples;
  SlipSample sums;
};

struct Rupture {
  std::vector<RupturePart> parts;  ///< in an order that the ranks do not change
  std::vector<std::vector<StationNode::Row>> stations;
};

/// One for each fault, on the first rank. Stations get `samples` rows at most. Collective.
std::vector<Rupture> gather_ruptures(const MediumMesh& mesh, const Forest& forest,
                                     const FaultPatches& patches, std::size_t samples);

}  // namespace tremula
