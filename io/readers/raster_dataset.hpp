#pragma once

#include "io/readers/raster_tile.hpp"

namespace tremula {

/// One lattice of pixels over all of a request's files. A later tile lies over an earlier one.
class RasterDataset {
 public:
  /// Tiles in degrees are laid out around the domain. Throws InputError.
  RasterDataset(const RasterRequest& request, std::vector<std::string>& notes);

  const MapSystem& system() const { return tiles_[0].system; }
  const std::array<int, 2>& size() const { return size_; }
  /// As a tile's.
  const std::array<double, 6>& to_map() const { return to_map_; }

  /// Calls `visit(j, row)` for the rows of a block of pixels, in metres. NaN is a void.
  void for_rows(const std::array<int, 2>& first, const std::array<int, 2>& count,
                const std::function<void(int, const double*)>& visit,
                std::vector<std::string>& notes) const;

 private:
  /// The tile's pixel coordinate is `start + stride *` the lattice's.
  struct Placing {
    std::size_t tile = 0;
    std::array<double, 2> start{};
    std::array<double, 2> stride{1, 1};
  };

  void lay_out(const RasterRequest& request);
  void paint(const Placing& placing, const std::array<int, 2>& first,
             const std::array<int, 2>& count, MarkFinder& finder, std::vector<double>& strip) const;

  std::vector<RasterTile> tiles_;
  std::vector<Placing> placings_;
  std::array<int, 2> size_{};
  std::array<double, 6> to_map_{};
};

}  // namespace tremula
