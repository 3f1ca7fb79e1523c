// Surfaces given as rows of x, y and z, on a lattice or scattered.
#pragma once

#include <algorithm>
#include <functional>

#include "curvilinear/elevation_grid.hpp"
#include "io/readers/raster.hpp"

namespace tremula {

struct Cloud {
  std::array<std::vector<double>, 3> columns;  ///< x, y, and z in metres or NaN
  bool is_headed_in_degrees = false;

  /// Keeps the points for whose index `is_kept` holds.
  void keep(const std::function<bool(std::size_t)>& is_kept);

  Interval range(int axis) const {
    const auto [low, high] = std::ranges::minmax(columns[axis]);
    return {low, high};
  }
};

/// Of the request's one file, in that file's coordinates. Throws InputError.
Cloud read_cloud(const RasterRequest& request, std::vector<std::string>& notes);

/// Linear on the Delaunay triangles of the points, sampled in the scenario's frame over the part of
/// the request's domain and `margin` that they span. Outside their hull it is NaN. `notes` says how
/// the coordinates were understood, if that was not stated. Throws InputError.
ElevationGrid read_point_cloud(const RasterRequest& request, double margin,
                               std::vector<std::string>& notes);

}  // namespace tremula
