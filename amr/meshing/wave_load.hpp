// How large a cell is against the waves that it must carry.
#pragma once

#include <vector>

#include "amr/meshing/basin_survey.hpp"
#include "amr/meshing/slabs.hpp"
#include "curvilinear/brick_map.hpp"

namespace tremula {

/// The sizes that a planner allows, as plain numbers. They decide which cells are split, and the
/// elements' degrees.
struct SizeLimits {
  Sizing sizing;
  std::vector<Slab> slabs;  ///< the one that each sheet was cut from
  /// In each column of the warp's level, with x varying fastest; of size 0 without a basin.
  std::vector<std::array<SlowZone, 2>> zones{};
  /// By which elements in the rock may exceed those of the sediment that they touch.
  double leak = 1;
};

/// An element's width and height, over the largest that the plan's degree allows.
struct Load {
  double horizontal = 0;
  double vertical = 0;
};

/// The largest width that the basins allow at a place on the map, between two elevations.
double width_near_basins(const Model& model, const BrickMap& map, const SizeLimits& limits,
                         const Box& box, bool is_sediment);

/// What the basins alone ask.
Load basin_load(const Model& model, const BrickMap& map, const SizeLimits& limits,
                const Cell& cell);

/// Whether a receiver in or beside the cell stands where a floor cuts the elements, and their means
/// are too coarse for the request.
bool has_receiver_on_rim(const Model& model, const BrickMap& map, const Sizing& sizing,
                         const Cell& cell);

/// What all waves ask.
Load wave_load(const Model& model, const BrickMap& map, const SizeLimits& limits, const Cell& cell);

/// The point on the domain's side that an absorbing layer continues, along the mesh's tilt.
Vec3 within_domain(const Model& model, const BrickMap& map, Vec3 point);

/// 0 if they overlap.
double gap_between(const Interval& a, const Interval& b);

/// The least box around a cell, and its longest edge along each axis.
struct Extent {
  Box box;
  Vec3 edges;
  double longest;

  double width() const { return std::max(edges[0], edges[1]); }
  double distance_to(const Vec3& point) const;
};

Extent extent_of(const BrickMap& map, const Cell& cell);

}  // namespace tremula
