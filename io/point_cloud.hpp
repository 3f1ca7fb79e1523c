// Surfaces given as rows of x, y and z, on a lattice or scattered.
#pragma once

#include "curvilinear/elevation_grid.hpp"
#include "io/raster.hpp"

namespace tremula {

/// Linear on the Delaunay triangles of the points, sampled in the scenario's frame over the part of
/// the request's domain and `margin` that they span. Outside their hull it is NaN. `notes` says how
/// the coordinates were understood, if that was not stated. Throws InputError.
ElevationGrid read_point_cloud(const RasterRequest& request, double margin,
                               std::vector<std::string>& notes);

}  // namespace tremula
