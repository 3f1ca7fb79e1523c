#pragma once

#include "io/readers/gdal_handles.hpp"
#include "io/readers/map_system.hpp"
#include "io/readers/no_data.hpp"

namespace tremula {

/// One band of one file, with its own coordinate system, unit, direction and marks.
class RasterTile {
 public:
  /// All throw InputError.
  RasterTile(const std::filesystem::path& file, const RasterRequest& request,
             std::vector<std::string>& notes);
  /// Of metres in the scenario's frame, where NaN is a void.
  explicit RasterTile(ElevationGrid grid);

  /// A block of pixels in metres, row by row. NaN is a void.
  std::vector<double> read(const std::array<int, 2>& first, const std::array<int, 2>& count,
                           MarkFinder& finder) const;

  std::array<int, 2> size{};
  /// GDAL's affine map, in which (0, 0) is the outer corner of the first pixel.
  std::array<double, 6> to_map{};
  MapSystem system;
  std::string datum;

 private:
  void read_geometry(const RasterRequest& request);
  void read_meaning(const RasterRequest& request, std::vector<std::string>& notes);
  /// As stored, and thinned to `samples` along each axis.
  std::vector<double> stored(const std::array<int, 2>& first, const std::array<int, 2>& count,
                             const std::array<int, 2>& samples) const;

  Handle dataset_ = dataset_handle(nullptr);
  NoData no_data_;
  bool seeks_marks_ = false;
  double scale_ = 1;
  double offset_ = 0;
};

/// Whether it is for `read_cloud`, and not for a tile.
bool holds_points(const std::filesystem::path& file);

}  // namespace tremula
