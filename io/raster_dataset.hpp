#pragma once

#include "io/gdal_handles.hpp"
#include "io/raster.hpp"

namespace tremula {

/// One band of elevations, whatever files they came from.
struct RasterDataset {
  Handle dataset = dataset_handle(nullptr);
  std::shared_ptr<void> system;  ///< null if there is none
};

/// Throws InputError.
RasterDataset open_raster(const RasterRequest& request, std::vector<std::string>& notes);

}  // namespace tremula
