// Lets one rank read the surfaces' files for all.
#pragma once

#include <string>
#include <utility>

#include "io/readers/raster.hpp"

namespace tremula {

/// The surfaces that a model was built from, in the order in which it asked for them.
class RasterLog {
 public:
  RasterLog() = default;
  /// From another's `bytes`, for the same scenario.
  explicit RasterLog(std::string bytes) : bytes_(std::move(bytes)) {}

  /// The next in the log; or else it is read, and added.
  RasterSurface next(const RasterRequest& request);
  const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
  std::size_t used_ = 0;
};

}  // namespace tremula
