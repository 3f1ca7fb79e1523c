#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "amr/meshing/stated_sizes.hpp"
#include "support/limits.hpp"

namespace tremula {

struct PmlSize {
  int elements = 1;  ///< across the layer, where the mesh is coarsest
  /// In metres; by default the elements are like their neighbours.
  std::optional<double> thickness;
  double stretch_exponent = 1;
  Vec3 sponge{};  ///< that the media call for
  /// Whether a wave runs along the top or the bottom on its way to a receiver. A layer there that
  /// is coarser than the core would echo it.
  bool is_grazed = false;
};

/// The trees of a mesh with faults.
struct FaultTrees {
  Vec3 size{};
  std::vector<int> levels;  ///< of the cells on each fault
  /// Along each axis, where their faces must lie, and where they should.
  std::array<std::vector<double>, 3> planes;
  std::array<std::vector<double>, 3> pins;
};

/// What the mesh must resolve.
struct Sizing {
  int degree = 0;
  double crossing_time = 0;        ///< the longest that a shear wave may take to cross an element
  double basin_crossing_time = 0;  ///< the same in a basin, where waves stay
  double travel_time = 0;          ///< the longest that a wave is under way
  /// For each lower degree, the size at which it is as accurate, over that of `degree`.
  std::vector<double> size_ratios;
  double accuracy = 0;
  double mean_omega = 0;
  /// The largest horizontal and vertical sizes between two heights, for a shear speed there.
  std::function<std::array<double, 2>(double speed, const Interval& heights)> wave_sizes;
  double source_tolerance = 0;       ///< for the error of a source's shape along each axis
  double source_modes_per_node = 0;  ///< that the shape may have
  double shortest_period = 0;  ///< waves do not see layers that they cross in a small part of it
  double grading = 2;          ///< metres of size gained for each metre away from slow material
  double slope_tolerance = 0;  ///< for the interpolation of terrain and interfaces
  double most_roughness = kInfinity;  ///< of an element at a receiver
  int spare_levels = 0;  ///< by which a dynamic mesh may be coarser where there are no waves
  /// The sheets at a reference height are narrower by that factor than their waves need.
  struct Narrowing {
    double height = 0;
    double factor = 1;
  } narrowing;
  StatedSizes stated;
  PmlSize pml;
  std::optional<FaultTrees> trees;
};

}  // namespace tremula
