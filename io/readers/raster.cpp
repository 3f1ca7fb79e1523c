#include "io/readers/raster.hpp"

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
#include "io/readers/raster_dataset.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kSamplesPerWavelength = 8;
constexpr double kFewestSamplesAlongAxis = 200;

constexpr double kMostVoids = 0.5;

using Pixel = std::array<double, 2>;

/// From the local frame to the raster's pixels; (0, 0) is the outer corner of the first.
class PixelMap {
 public:
  PixelMap(const RasterDataset& raster, const std::optional<Projection>& local)
      : to_map_(raster.pixels_to_map()) {
    if (GDALInvGeoTransform(to_map_.data(), to_pixel_.data()) == 0)
      throw InputError("the raster's pixels have no area");
    void* system = raster.system.get();
    if (system == nullptr || OSRIsLocal(system) != 0) return;
    if (!local) {
      if (OSRIsProjected(system) != 0 && OSRGetLinearUnits(system, nullptr) == 1) return;
      throw InputError(
          "the raster is not in metres, so domain.origin must give the longitude and latitude of x "
          "= y = 0");
    }
    projection_.reset(OCTNewCoordinateTransformation(local->system(), system));
    if (!projection_)
      throw InputError(fmt::format("PROJ cannot reach the raster's coordinate system: {}",
                                   CPLGetLastErrorMsg()));
    if (OSRIsGeographic(system) != 0)
      central_longitude_ = to_map_[0] + to_map_[1] * GDALGetRasterXSize(raster.dataset.get()) / 2;
  }

  Pixel operator()(double x, double y) const {
    if (projection_ && OCTTransform(projection_.get(), 1, &x, &y, nullptr) == 0) {
      throw InputError("the domain lies outside the area of the raster's coordinate system");
    }
    if (central_longitude_) x = *central_longitude_ + std::remainder(x - *central_longitude_, 360);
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
  std::array<double, 6> to_pixel_{};
  Handle projection_{nullptr, OCTDestroyCoordinateTransformation};
  std::optional<double> central_longitude_;
};

/// A block of pixels, read as the means of `step` x `step` of them.
struct Window {
  std::array<Interval, 2> under_domain;  ///< in pixels
  std::array<int, 2> first{};
  std::array<int, 2> step{};
  ElevationGrid grid;  ///< its coordinates are pixels times their size
};

Window window_over(GDALDatasetH dataset, const PixelMap& map, const Box& domain,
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
  const std::array size{GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset)};
  for (int axis = 0; axis < 2; ++axis) {
    Interval& span = window.under_domain[axis];
    if (must_cover ? !(span.low > -0.5 && span.high < size[axis] + 0.5)
                   : !(span.low < size[axis] && span.high > 0)) {
      throw InputError(
          fmt::format("the raster does not cover the domain, which spans its {} {:.1f} to {:.1f} "
                      "of {}; check domain.x, domain.y and domain.origin",
                      axis == 0 ? "columns" : "rows", span.low, span.high, size[axis]));
    }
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

std::int64_t voids_under_domain(const Window& window, const std::vector<std::uint8_t>& valid) {
  std::int64_t voids = 0;
  std::int64_t all = 0;
  const auto under = [&](int axis, int i) {
    const double low = window.first[axis] + i * window.step[axis];
    return low < window.under_domain[axis].high &&
           low + window.step[axis] > window.under_domain[axis].low;
  };
  for (int j = 0; j < window.grid.size[1]; ++j) {
    for (int i = 0; i < window.grid.size[0]; ++i) {
      if (!under(0, i) || !under(1, j)) continue;
      ++all;
      if (valid[static_cast<std::size_t>(j) * window.grid.size[0] + i] == 0) ++voids;
    }
  }
  if (voids > kMostVoids * all)
    throw InputError(
        fmt::format("{:.0f} % of the raster under the domain has no data", 100.0 * voids / all));
  return voids * window.step[0] * window.step[1];
}

}  // namespace

RasterSurface read_raster(const RasterRequest& request) {
  const QuietErrors quiet;
  const Box& domain = request.domain;
  RasterSurface surface;
  const RasterDataset source = open_raster(request, surface.notes);
  GDALDatasetH dataset = source.dataset.get();
  const PixelMap map(source, request.projection);
  const std::array<double, 2> pixel_size = map.pixel_size(domain[0].at(0.5), domain[1].at(0.5));
  Window window = window_over(dataset, map, domain, pixel_size, request.shortest_wavelength,
                              !request.is_thickness);
  std::vector<std::uint8_t> valid = source.read(window.first, window.step, window.grid);
  if (!request.is_thickness && std::ranges::count(valid, 0) > 0) {
    if (const std::int64_t voids = voids_under_domain(window, valid); voids > 0)
      surface.notes.push_back(fmt::format(
          "{} no-data pixels under the domain were filled from their neighbours", voids));
    fill_voids(window.grid, valid);
  }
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
