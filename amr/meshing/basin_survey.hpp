// What a model's basins ask of the mesh.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "amr/meshing/strata.hpp"
#include "curvilinear/warp.hpp"
#include "physics/model.hpp"

namespace tremula {

/// From the ground down to `depth`, a column guides waves that need elements of `size`.
struct SlowZone {
  float size = 0;
  float depth = 0;
};

/// The slowest part of the basins under a point, and the rest of them down to their floor.
std::array<SlowZone, 2> slow_zones_at(const Model& model, const Sizing& sizing, double x, double y);

/// The depth of the deepest floor under the ground.
double basin_depth(const Model& model, double x, double y);

struct BasinSurvey {
  /// One for each floor that lies over another, from the top down.
  std::vector<RockUnit> units;
  std::vector<Vec3> floor;  ///< points all over the deepest floors
  double depth = 0;         ///< the greatest
  double area = 0;
  double width = 0;                   ///< the largest of an element
  double negligible = 0;              ///< a thickness
  Slice speeds{{}, kHuge, kHuge, 0};  ///< of all the sediment
  Medium fill;                        ///< the slowest
  Medium rock;                        ///< under the deepest point

  int rows() const { return Warp{.units = units}.rows(); }
};

/// None if no basin is thick enough to matter.
std::optional<BasinSurvey> survey_basins(const Model& model, const Sizing& sizing);

}  // namespace tremula
