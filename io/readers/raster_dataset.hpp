#pragma once

#include "io/readers/gdal_handles.hpp"
#include "io/readers/raster.hpp"

namespace tremula {

/// One band of elevations, whatever files they came from.
struct RasterDataset {
  Handle dataset = dataset_handle(nullptr);
  std::shared_ptr<void> system;  ///< null if there is none

  /// GDAL's affine map, in which (0, 0) is the outer corner of the first pixel.
  std::array<double, 6> pixels_to_map() const;
  /// Fills a grid of a given size with the means of blocks of `step` pixels, in metres, and returns
  /// which of them exist.
  std::vector<std::uint8_t> read(const std::array<int, 2>& first, const std::array<int, 2>& step,
                                 ElevationGrid& grid) const;
};

/// Whether it is for `read_cloud`, and not for GDAL.
bool holds_points(const std::filesystem::path& file);

/// Throws InputError.
RasterDataset open_raster(const RasterRequest& request, std::vector<std::string>& notes);

}  // namespace tremula
