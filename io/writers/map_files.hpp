// Values on the map as GeoTIFF, and pictures as PNG. Faults are std::runtime_error.
#pragma once

#include "ader/observers/surface_sampler.hpp"
#include "io/readers/projection.hpp"
#include "io/writers/output_folder.hpp"

namespace tremula {

struct GroundMap {
  std::string name;
  std::string unit;
  std::vector<double> values;  ///< in the order of its grid's pixels
};

/// Writes maps/NAME.tif, in the projection if there is one.
void write_geotiff(OutputFolder& folder, const GroundMap& map, const PixelGrid& grid,
                   const std::optional<Projection>& projection);

using Colour = std::array<std::uint8_t, 3>;

/// A data address of a PNG picture. Pixels run from the top left.
std::string png_address(std::vector<Colour> pixels, int width);

}  // namespace tremula
