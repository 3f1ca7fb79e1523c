// Faults lie on planes of the brick, which are swayed onto them. All sheets then have the trees'
// level, and the trees' faces pass through the faults' edges where they can.
#pragma once

#include "amr/meshing/sizing.hpp"
#include "curvilinear/brick_map.hpp"
#include "physics/model.hpp"

namespace tremula {

/// For elements of those sizes on the model's faults, and trees no larger than `widest`.
FaultTrees trees_for_faults(const Model& model, const std::vector<double>& sizes, double widest,
                            int degree, double slope_tolerance);

/// With room around the faults for their sways and their near fields, where the boundary absorbs.
Box domain_around_faults(const Model& model, const FaultTrees& trees);

/// The ends of a span, and those of the pins that leave no sliver of a tree, in ascending order.
std::vector<double> pinned_edges(const Interval& span, const FaultTrees& trees, int axis);
/// The trees between two of those.
int trees_between(double length, double size);

/// Adds the sways to a brick. Throws InputError if one has no room.
void lay_faults(const Model& model, const FaultTrees& trees, BrickLayout& brick);

/// Within half of its width.
bool is_near_fault(const BrickMap& map, const Cell& cell);

/// Whether a cell lies too near a fault for its level, if those on the fault are `spared` levels
/// coarser than the fronts need.
bool misses_fault(const BrickMap& map, const Cell& cell, int spared);

}  // namespace tremula
