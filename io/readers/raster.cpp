#include "io/readers/raster.hpp"

#include <cpl_conv.h>
#include <fmt/format.h>
#include <gdal.h>
#include <gdal_alg.h>
#include <ogr_srs_api.h>

#include <algorithm>
#include <limits>
#include <memory>
#include <string>

#include "curvilinear/surface.hpp"
#include "io/readers/gdal_handles.hpp"
#include "io/readers/longitude.hpp"
#include "io/readers/raster_dataset.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kSamplesPerWavelength = 8;
constexpr std::int64_t kBytesOfGdalCache = 64 << 20;
constexpr double kFewestSamplesAlongAxis = 200;

/// The Earth's, with a little to spare.
constexpr Interval kEarthsRelief{-11'100, 9000};

using Pixel = std::array<double, 2>;

/// From the local frame to the raster's pixels; (0, 0) is the outer corner of the first.
class PixelMap {
 public:
  PixelMap(const RasterDataset& raster, const RasterRequest& request,
           std::vector<std::string>& notes)
      : to_map_(raster.to_map()), size_(raster.size()) {
    if (GDALInvGeoTransform(to_map_.data(), to_pixel_.data()) == 0)
      throw InputError("the raster's pixels have no area");
    const MapSystem& system = raster.system();
    if (system.horizontal() == nullptr) return;
    const double x = request.domain[0].at(0.5);
    const double y = request.domain[1].at(0.5);
    if (!request.projection) {
      const auto [east, north] = extent();
      const bool is_under = east.contains(x) && north.contains(y) && !system.is_geographic();
      system.require_true_metres(is_under ? x : east.at(0.5), is_under ? y : north.at(0.5), notes);
      return;
    }
    projection_.reset(
        OCTNewCoordinateTransformation(request.projection->system(), system.horizontal()));
    inverse_.reset(
        OCTNewCoordinateTransformation(system.horizontal(), request.projection->system()));
    if (!projection_ || !inverse_)
      throw InputError(fmt::format("PROJ cannot reach the raster's coordinate system: {}",
                                   CPLGetLastErrorMsg()));
    if (system.is_geographic())
      central_longitude_ =
          to_map_[2] == 0 ? request.projection->to_geographic(x, y).longitude : to_map_[0];
  }

  /// Of the raster, in the local frame.
  std::array<Interval, 2> extent() const {
    std::array<Interval, 2> box{Interval{HUGE_VAL, -HUGE_VAL}, Interval{HUGE_VAL, -HUGE_VAL}};
    for_lattice(
        {Interval{0, 1.0 * size_[0]}, Interval{0, 1.0 * size_[1]}, Interval{}}, 8,
        [&](double i, double j) {
          Pixel p{to_map_[0] + to_map_[1] * i + to_map_[2] * j,
                  to_map_[3] + to_map_[4] * i + to_map_[5] * j};
          if (inverse_ && OCTTransform(inverse_.get(), 1, p.data(), &p[1], nullptr) == 0) return;
          for (int axis = 0; axis < 2; ++axis)
            box[axis] = {std::min(box[axis].low, p[axis]), std::max(box[axis].high, p[axis])};
        });
    return box;
  }

  Pixel operator()(double x, double y) const {
    if (projection_ && OCTTransform(projection_.get(), 1, &x, &y, nullptr) == 0) {
      throw InputError("the domain lies outside the area of the raster's coordinate system");
    }
    if (central_longitude_) x = longitude_near(x, *central_longitude_);
    return {to_pixel_[0] + to_pixel_[1] * x + to_pixel_[2] * y,
            to_pixel_[3] + to_pixel_[4] * x + to_pixel_[5] * y};
  }

  /// The metres between pixels along columns and along rows, near a point.
  std::array<double, 2> pixel_size(double x, double y) const {
    const Pixel here = (*this)(x, y);
    const Pixel east = (*this)(x + 1, y);
    const Pixel north = (*this)(x, y + 1);
    return {1 / std::hypot(east[0] - here[0], north[0] - here[0]),
            1 / std::hypot(east[1] - here[1], north[1] - here[1])};
  }

 private:
  std::array<double, 6> to_map_{};
  std::array<int, 2> size_{};
  std::array<double, 6> to_pixel_{};
  Handle inverse_{nullptr, OCTDestroyCoordinateTransformation};
  Handle projection_{nullptr, OCTDestroyCoordinateTransformation};
  std::optional<double> central_longitude_;
};

/// A block of pixels, read as the means of `step` x `step` of them.
struct Window {
  std::array<Interval, 2> under_domain;  ///< in pixels
  std::array<int, 2> first{};
  std::array<int, 2> step{};
  ElevationGrid grid;       ///< its coordinates are pixels times their size
  std::int64_t pixels = 0;  ///< under the domain
  std::int64_t voids = 0;   ///< among those

  void count(int i, int j, bool is_void) {
    const auto under = [&](int axis, int index) {
      const int low = first[axis] + index;
      return low < under_domain[axis].high && low + 1 > under_domain[axis].low;
    };
    if (!under(0, i) || !under(1, j)) return;
    ++pixels;
    voids += is_void ? 1 : 0;
  }
};

Window window_over(const RasterDataset& raster, const PixelMap& map, const Box& domain,
                   const std::array<double, 2>& pixel_size, double wavelength, bool must_cover) {
  constexpr double kHuge = std::numeric_limits<double>::max();
  Window window{{Interval{kHuge, -kHuge}, Interval{kHuge, -kHuge}}, {}, {}, {}};
  for_lattice(domain, 8, [&](double x, double y) {
    const Pixel pixel = map(x, y);
    for (int axis = 0; axis < 2; ++axis) {
      Interval& span = window.under_domain[axis];
      span = {std::min(span.low, pixel[axis]), std::max(span.high, pixel[axis])};
    }
  });
  const std::array<int, 2>& size = raster.size();
  const bool has_system = raster.system().horizontal() != nullptr;
  if (!has_system && must_be_degrees(map.extent(), domain))
    refuse_coverage(map.extent(), domain, false);
  for (int axis = 0; axis < 2; ++axis) {
    Interval& span = window.under_domain[axis];
    if (must_cover ? !(span.low > -0.5 && span.high < size[axis] + 0.5)
                   : !(span.low < size[axis] && span.high > 0))
      refuse_coverage(map.extent(), domain, has_system);
    span = {std::max(span.low, 0.0), std::min<double>(span.high, size[axis])};
    const double pixels_in_wavelength = wavelength / pixel_size[axis];
    const double step =
        std::max({1.0, std::min(pixels_in_wavelength, span.length()) / (2 * kSamplesPerWavelength),
                  span.length() / kMostSamplesAlongAxis});
    window.step[axis] = static_cast<int>(step);
    // The low-pass filter reaches this far.
    const double margin = 3 * pixels_in_wavelength + 4 * step;
    window.first[axis] = static_cast<int>(std::max(0.0, span.low - margin));
    const int last = static_cast<int>(std::min<double>(size[axis], span.high + margin));
    window.grid.size[axis] = std::max(1, (last - window.first[axis]) / window.step[axis]);
    window.grid.spacing[axis] = window.step[axis] * pixel_size[axis];
    window.grid.origin[axis] = (window.first[axis] + window.step[axis] / 2.0) * pixel_size[axis];
  }
  return window;
}

/// Fills the window's grid, and returns which of its values exist. The voids are out before any
/// mean is taken.
std::vector<std::uint8_t> read_means(const RasterDataset& raster, Window& window,
                                     std::vector<std::string>& notes) {
  ElevationGrid& grid = window.grid;
  const std::array<int, 2>& step = window.step;
  grid.values.assign(static_cast<std::size_t>(grid.size[0]) * grid.size[1], 0);
  std::vector<int> counts(grid.values.size());
  const int width = grid.size[0] * step[0];
  const auto add_row = [&](int j, const double* row) {
    const std::size_t start = static_cast<std::size_t>(j / step[1]) * grid.size[0];
    for (int i = 0; i < width; ++i) {
      window.count(i, j, std::isnan(row[i]));
      if (std::isnan(row[i])) continue;
      grid.values[start + i / step[0]] += row[i];
      ++counts[start + i / step[0]];
    }
  };
  raster.for_rows(window.first, {width, grid.size[1] * step[1]}, add_row, notes);
  std::vector<std::uint8_t> valid(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    valid[i] = counts[i] > 0 ? 1 : 0;
    grid.values[i] /= std::max(counts[i], 1);
  }
  return valid;
}

void fill_voids(ElevationGrid& grid, std::vector<std::uint8_t>& valid) {
  const auto [columns, rows] = grid.size;
  const Handle memory = dataset_handle(
      GDALCreate(GDALGetDriverByName("MEM"), "", columns, rows, 2, GDT_Float64, nullptr));
  GDALRasterBandH values = GDALGetRasterBand(memory.get(), 1);
  GDALRasterBandH mask = GDALGetRasterBand(memory.get(), 2);
  std::string in_memory = "TEMP_FILE_DRIVER=MEM";
  std::array<char*, 2> options{in_memory.data(), nullptr};
  if (GDALRasterIO(values, GF_Write, 0, 0, columns, rows, grid.values.data(), columns, rows,
                   GDT_Float64, 0, 0) != CE_None ||
      GDALRasterIO(mask, GF_Write, 0, 0, columns, rows, valid.data(), columns, rows, GDT_Byte, 0,
                   0) != CE_None ||
      GDALFillNodata(values, mask, columns + rows, 0, 0, options.data(), nullptr, nullptr) !=
          CE_None ||
      GDALRasterIO(values, GF_Read, 0, 0, columns, rows, grid.values.data(), columns, rows,
                   GDT_Float64, 0, 0) != CE_None) {
    throw InputError(
        fmt::format("the raster's voids could not be filled: {}", CPLGetLastErrorMsg()));
  }
}

void note_unearthly(const ElevationGrid& grid, std::vector<std::string>& notes) {
  const auto [low, high] = std::ranges::minmax(grid.values);
  if (kEarthsRelief.contains(low) && kEarthsRelief.contains(high)) return;
  notes.push_back(fmt::format(
      "its values run from {:.6g} to {:.6g} m, beyond the Earth's relief; if they are in ft or cm, "
      "set unit, and if one marks voids, no_data",
      low, high));
}

}  // namespace

RasterSurface read_raster(const RasterRequest& request) {
  const QuietErrors quiet;
  // Each row is read once, and GDAL would keep a twentieth of the machine's memory on every rank.
  if (CPLGetConfigOption("GDAL_CACHEMAX", nullptr) == nullptr) GDALSetCacheMax64(kBytesOfGdalCache);
  const Box& domain = request.domain;
  RasterSurface surface;
  const RasterDataset source(request, surface.notes);
  const PixelMap map(source, request, surface.notes);
  const std::array<double, 2> pixel_size = map.pixel_size(domain[0].at(0.5), domain[1].at(0.5));
  Window window = window_over(source, map, domain, pixel_size, request.shortest_wavelength,
                              !request.is_thickness);
  std::vector<std::uint8_t> valid = read_means(source, window, surface.notes);
  if (!request.is_thickness) {
    note_voids(window.voids, window.pixels, "pixels", surface.notes);
    if (std::ranges::count(valid, 0) > 0) fill_voids(window.grid, valid);
  }
  if (!request.is_depth && request.meaning.metres == 0) note_unearthly(window.grid, surface.notes);
  const ElevationGrid smooth =
      window.grid.low_passed(request.is_thickness ? 0 : request.shortest_wavelength);

  ElevationGrid& local = surface.raw;
  for (int axis = 0; axis < 2; ++axis) {
    // At least twice as fine as the source, so that the second interpolation loses little.
    const double intervals =
        std::clamp(std::ceil(2 * domain[axis].length() / std::ranges::min(window.grid.spacing)),
                   kFewestSamplesAlongAxis, kMostSamplesAlongAxis);
    local.spacing[axis] = domain[axis].length() / intervals;
    local.origin[axis] = domain[axis].low;
    local.size[axis] = static_cast<int>(intervals) + 1;
  }
  surface.smooth = local;
  for (int j = 0; j < local.size[1]; ++j) {
    for (int i = 0; i < local.size[0]; ++i) {
      const Pixel pixel =
          map(local.origin[0] + i * local.spacing[0], local.origin[1] + j * local.spacing[1]);
      const double x = pixel[0] * pixel_size[0];
      const double y = pixel[1] * pixel_size[1];
      local.values.push_back(request.is_thickness ? window.grid.bilinear(x, y) : window.grid(x, y));
      surface.smooth.values.push_back(request.is_thickness ? local.values.back() : smooth(x, y));
    }
  }
  return surface;
}

}  // namespace tremula
