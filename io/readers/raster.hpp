#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "curvilinear/elevation_grid.hpp"
#include "curvilinear/vec3.hpp"
#include "io/readers/projection.hpp"

namespace tremula {

constexpr double kMostSamplesAlongAxis = 4000;

/// What a scenario says of a file's values. It holds over what the file says.
struct SurfaceMeaning {
  double metres = 0;  ///< in their unit, unless 0
  std::optional<bool> are_down;
  std::optional<std::vector<double>> no_data;  ///< in place of the customary marks
  std::string variable;
};

struct RasterRequest {
  std::vector<std::filesystem::path> files;  ///< tiles, or one file of points
  std::string crs;                           ///< in place of the files' own, unless empty
  Box domain;
  std::optional<Projection> projection;
  double shortest_wavelength = 0;
  /// A thickness is 0 where the files have no data, and is neither filled nor smoothed.
  bool is_thickness = false;
  bool is_depth = false;  ///< under the terrain, and not an elevation
  SurfaceMeaning meaning{};
};

struct RasterSurface {
  ElevationGrid raw;
  ElevationGrid smooth;  ///< without the wavelengths under the one asked for
  std::vector<std::string> notes;
};

/// Reads the part under the domain into the local frame. Data without a coordinate system, or
/// projected in true metres when the scenario has no projection, are taken to be in that frame
/// already. Throws InputError.
RasterSurface read_raster(const RasterRequest& request);

}  // namespace tremula
