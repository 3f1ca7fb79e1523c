#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "curvilinear/elevation_grid.hpp"
#include "curvilinear/vec3.hpp"

namespace tremula {

/// Degrees on WGS 84.
struct GeographicPoint {
  double longitude = 0;
  double latitude = 0;
};

struct RasterSurface {
  ElevationGrid raw;
  ElevationGrid smooth;  ///< without the wavelengths under the one asked for
  std::int64_t filled_voids = 0;
};

/// Reads the part of a raster under the domain into the local frame: a transverse Mercator
/// projection about `origin`. A raster without a coordinate system, or one projected in metres when
/// there is no origin, is taken to be in the local frame already. Throws InputError.
RasterSurface read_raster(const std::filesystem::path& file, const Box& domain,
                          const std::optional<GeographicPoint>& origin, double shortest_wavelength);

}  // namespace tremula
