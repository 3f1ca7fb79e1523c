// GDAL's C handles, as objects that clean up.
#pragma once

#include <gdal.h>

#include <memory>

namespace tremula {

using Handle = std::unique_ptr<void, void (*)(void*)>;

inline Handle dataset_handle(GDALDatasetH dataset) {
  return {dataset, [](void* handle) { GDALClose(handle); }};
}

/// Keeps GDAL's messages off the terminal while it lives.
struct QuietErrors {
  QuietErrors() { CPLPushErrorHandler(CPLQuietErrorHandler); }
  ~QuietErrors() { CPLPopErrorHandler(); }
};

}  // namespace tremula
