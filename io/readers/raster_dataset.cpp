#include "io/readers/raster_dataset.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/readers/longitude.hpp"
#include "io/readers/point_cloud.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kMostPixels = 4e9;
constexpr double kMostPixelsAlongAxis = 1e9;
constexpr int kPixelsInStrip = 1 << 23;

bool is_turned(const RasterTile& tile) { return tile.to_map[2] != 0 || tile.to_map[4] != 0; }
double corner_of(const std::array<double, 6>& to_map, int axis) {
  return to_map[axis == 0 ? 0 : 3];
}
double pitch_of(const std::array<double, 6>& to_map, int axis) { return to_map[axis == 0 ? 1 : 5]; }

/// The whole turns by which a tile comes nearest to a longitude, and those that bring its other
/// end within a quarter turn.
std::vector<double> shifts_toward(const RasterTile& tile, double longitude) {
  const double width = tile.to_map[1] * tile.size[0];
  const double middle = tile.to_map[0] + width / 2;
  const double nearest = longitude_near(middle, longitude) - middle;
  std::vector<double> shifts;
  for (const double shift : {nearest - kFullTurn, nearest + kFullTurn}) {
    if (std::abs(middle + shift - longitude) < std::abs(width) / 2 + kFullTurn / 4)
      shifts.push_back(shift);
  }
  shifts.push_back(nearest);
  return shifts;
}

}  // namespace

RasterDataset::RasterDataset(const RasterRequest& request, std::vector<std::string>& notes) {
  GDALAllRegister();
  if (request.files.size() == 1 && holds_points(request.files[0])) {
    tiles_.emplace_back(read_point_cloud(request, 3 * request.shortest_wavelength, notes));
  } else if (request.files.size() == 1) {
    tiles_.emplace_back(request.files[0], request, notes);
  }
  for (std::size_t i = tiles_.size(); i < request.files.size(); ++i) {
    const std::string name = request.files[i].filename().string();
    std::vector<std::string> own;
    try {
      const RasterTile& tile = tiles_.emplace_back(request.files[i], request, own);
      if (is_turned(tile)) throw InputError("a raster that is turned cannot be one of several");
      if (!tile.system.has_places_of(system()))
        throw InputError(fmt::format(
            "its coordinate system, '{}', is not the first tile's, '{}'; warp the tiles to one, or "
            "set crs if they are in one",
            tile.system.name(), system().name()));
      if (!tile.datum.empty() && !tiles_[0].datum.empty() && tile.datum != tiles_[0].datum)
        own.push_back(
            fmt::format("its heights count from {} and the first tile's from {}; the "
                        "difference is not corrected",
                        tile.datum, tiles_[0].datum));
    } catch (const InputError& error) {
      throw InputError(fmt::format("tile {}: {}", name, error.what()));
    }
    for (const std::string& note : own) notes.push_back(fmt::format("tile {}: {}", name, note));
  }
  lay_out(request);
}

void RasterDataset::lay_out(const RasterRequest& request) {
  to_map_ = tiles_[0].to_map;
  size_ = tiles_[0].size;
  if (is_turned(tiles_[0])) {
    placings_.emplace_back();
    return;
  }
  std::optional<double> meridian;
  if (system().is_geographic() && request.projection)
    meridian =
        request.projection->to_geographic(request.domain[0].at(0.5), request.domain[1].at(0.5))
            .longitude;
  std::vector<std::array<double, 2>> corners;
  for (std::size_t t = 0; t < tiles_.size(); ++t) {
    for (const double shift : meridian ? shifts_toward(tiles_[t], *meridian) : std::vector{0.0}) {
      placings_.push_back({t});
      corners.push_back({tiles_[t].to_map[0] + shift, tiles_[t].to_map[3]});
    }
  }
  for (int axis = 0; axis < 2; ++axis) {
    // The lattice continues the pixels of the finest tile.
    const auto own_pitch = [&](std::size_t p) {
      return pitch_of(tiles_[placings_[p].tile].to_map, axis);
    };
    std::size_t finest = 0;
    for (std::size_t p = 0; p < placings_.size(); ++p) {
      if (std::abs(own_pitch(p)) <= std::abs(own_pitch(finest))) finest = p;
    }
    const double pitch = own_pitch(finest);
    Interval span{0, 0};
    for (std::size_t p = 0; p < placings_.size(); ++p) {
      for (const int edge : {0, tiles_[placings_[p].tile].size[axis]}) {
        const double at =
            std::round((corners[p][axis] + edge * own_pitch(p) - corners[finest][axis]) / pitch);
        if (!(std::abs(at) <= kMostPixelsAlongAxis))
          throw InputError("its pixels have no area, or are over a billion along an axis");
        span = {std::min(span.low, at), std::max(span.high, at)};
      }
    }
    to_map_[axis == 0 ? 0 : 3] = corners[finest][axis] + span.low * pitch;
    to_map_[axis == 0 ? 1 : 5] = pitch;
    size_[axis] = static_cast<int>(span.length());
    for (std::size_t p = 0; p < placings_.size(); ++p) {
      placings_[p].start[axis] = (corner_of(to_map_, axis) - corners[p][axis]) / own_pitch(p);
      placings_[p].stride[axis] = pitch / own_pitch(p);
    }
  }
}

void RasterDataset::paint(const Placing& placing, const std::array<int, 2>& first,
                          const std::array<int, 2>& count, MarkFinder& finder,
                          std::vector<double>& strip) const {
  const RasterTile& tile = tiles_[placing.tile];
  std::array<std::vector<int>, 2> pixels;  // the tile's under each of the strip's, or -1
  std::array<int, 2> low = tile.size;
  std::array<int, 2> high{-1, -1};
  for (int axis = 0; axis < 2; ++axis) {
    for (int i = 0; i < count[axis]; ++i) {
      const double at = placing.start[axis] + placing.stride[axis] * (first[axis] + i + 0.5);
      const int pixel = at >= 0 && at < tile.size[axis] ? static_cast<int>(at) : -1;
      pixels[axis].push_back(pixel);
      if (pixel >= 0) low[axis] = std::min(low[axis], pixel);
      high[axis] = std::max(high[axis], pixel);
    }
    if (high[axis] < 0) return;
  }
  const int width = high[0] + 1 - low[0];
  const std::vector<double> values = tile.read(low, {width, high[1] + 1 - low[1]}, finder);
  for (int j = 0; j < count[1]; ++j) {
    for (int i = 0; i < count[0] && pixels[1][j] >= 0; ++i) {
      if (pixels[0][i] < 0) continue;
      const double value =
          values[static_cast<std::size_t>(pixels[1][j] - low[1]) * width + pixels[0][i] - low[0]];
      if (!std::isnan(value)) strip[static_cast<std::size_t>(j) * count[0] + i] = value;
    }
  }
}

void RasterDataset::for_rows(const std::array<int, 2>& first, const std::array<int, 2>& count,
                             const std::function<void(int, const double*)>& visit,
                             std::vector<std::string>& notes) const {
  if (1.0 * count[0] * count[1] > kMostPixels || count[0] > kPixelsInStrip)
    throw InputError(fmt::format(
        "{} by {} of its pixels are needed, and the limits are 4 billion in all and 8 million in a "
        "row; make a coarser copy",
        count[0], count[1]));
  MarkFinder finder;
  const int rows_in_strip = kPixelsInStrip / count[0];
  for (int done = 0; done < count[1]; done += rows_in_strip) {
    const int rows = std::min(rows_in_strip, count[1] - done);
    std::vector<double> strip(static_cast<std::size_t>(rows) * count[0], NAN);
    for (const Placing& placing : placings_)
      paint(placing, {first[0], first[1] + done}, {count[0], rows}, finder, strip);
    for (int j = 0; j < rows; ++j) visit(done + j, &strip[static_cast<std::size_t>(j) * count[0]]);
  }
  finder.add_notes(notes);
}

}  // namespace tremula
