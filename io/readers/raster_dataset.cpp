#include "io/readers/raster_dataset.hpp"

#include <fmt/core.h>
#include <gdal_utils.h>
#include <ogr_srs_api.h>

#include "io/readers/point_cloud.hpp"
#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// No planet has more relief; a larger value is a no-data mark that the file does not declare.
constexpr double kMostElevation = 32'000;

double metres_per_unit(GDALRasterBandH band) {
  const std::string unit = GDALGetRasterUnitType(band);
  if (const double factor = unit.empty() ? 1 : si_factor(unit, Dimension::kLength); factor > 0)
    return factor;
  throw InputError(
      fmt::format("the raster's values are in \"{}\", which is no known unit of elevation", unit));
}

Handle from_points(const RasterRequest& request, std::vector<std::string>& notes) {
  ElevationGrid grid = read_point_cloud(request, 3 * request.shortest_wavelength, notes);
  const auto [columns, rows] = grid.size;
  Handle dataset = dataset_handle(
      GDALCreate(GDALGetDriverByName("MEM"), "", columns, rows, 1, GDT_Float64, nullptr));
  std::array transform{grid.origin[0] - grid.spacing[0] / 2,
                       grid.spacing[0],
                       0.0,
                       grid.origin[1] - grid.spacing[1] / 2,
                       0.0,
                       grid.spacing[1]};
  GDALSetGeoTransform(dataset.get(), transform.data());
  GDALRasterBandH band = GDALGetRasterBand(dataset.get(), 1);
  GDALSetRasterNoDataValue(band, NAN);
  if (GDALRasterIO(band, GF_Write, 0, 0, columns, rows, grid.values.data(), columns, rows,
                   GDT_Float64, 0, 0) != CE_None)
    throw std::runtime_error(CPLGetLastErrorMsg());
  return dataset;
}

Handle open_tile(const std::filesystem::path& file) {
  Handle tile =
      dataset_handle(GDALOpenEx(std::filesystem::absolute(file).c_str(),
                                GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, nullptr, nullptr, nullptr));
  if (!tile)
    throw InputError(fmt::format("GDAL cannot read it as a raster: {}", CPLGetLastErrorMsg()));
  if (GDALGetRasterCount(tile.get()) != 1)
    throw InputError(fmt::format("the raster has {} bands, where elevations take one",
                                 GDALGetRasterCount(tile.get())));
  return tile;
}

Handle mosaic(const std::vector<std::filesystem::path>& files) {
  std::vector<std::string> names;
  for (const std::filesystem::path& file : files) {
    open_tile(file);
    names.push_back(std::filesystem::absolute(file));
  }
  std::vector<const char*> pointers;
  pointers.reserve(names.size());
  for (const std::string& name : names) pointers.push_back(name.c_str());
  // Gaps between tiles are voids, not zeros; and a tile that does not fit is an error.
  std::array<std::string, 5> words{"-strict", "-resolution", "highest", "-vrtnodata", "-32768"};
  std::array<char*, 6> arguments{};
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  const std::unique_ptr<GDALBuildVRTOptions, void (*)(GDALBuildVRTOptions*)> options(
      GDALBuildVRTOptionsNew(arguments.data(), nullptr), GDALBuildVRTOptionsFree);
  Handle dataset = dataset_handle(GDALBuildVRT("", static_cast<int>(names.size()), nullptr,
                                               pointers.data(), options.get(), nullptr));
  if (!dataset)
    throw InputError(fmt::format("the tiles cannot be joined: {}", CPLGetLastErrorMsg()));
  // The mosaic does not inherit the tiles' unit.
  const std::string unit = GDALGetRasterUnitType(GDALGetRasterBand(open_tile(files[0]).get(), 1));
  GDALSetRasterUnitType(GDALGetRasterBand(dataset.get(), 1), unit.c_str());
  return dataset;
}

/// A GMT grid names no system, but its axes say that they are degrees.
bool has_axes_in_degrees(GDALDatasetH dataset) {
  for (const char* key : {"lon#units", "longitude#units", "x#units"}) {
    const char* unit = GDALGetMetadataItem(dataset, key, nullptr);
    if (unit != nullptr && std::string_view(unit).starts_with("degree")) return true;
  }
  return false;
}

}  // namespace

std::array<double, 6> RasterDataset::pixels_to_map() const {
  std::array<double, 6> to_map{};
  if (GDALGetGeoTransform(dataset.get(), to_map.data()) != CE_None)
    throw InputError("the raster does not say where its pixels lie");
  return to_map;
}

std::vector<std::uint8_t> RasterDataset::read(const std::array<int, 2>& first,
                                              const std::array<int, 2>& step,
                                              ElevationGrid& grid) const {
  GDALRasterBandH band = GDALGetRasterBand(dataset.get(), 1);
  grid.values.resize(static_cast<std::size_t>(grid.size[0]) * grid.size[1]);
  std::vector<std::uint8_t> valid(grid.values.size());
  const auto read = [&](GDALRasterBandH from, void* to, GDALDataType type) {
    GDALRasterIOExtraArg options;
    INIT_RASTERIO_EXTRA_ARG(options);
    options.eResampleAlg = GRIORA_Average;
    if (GDALRasterIOEx(from, GF_Read, first[0], first[1], grid.size[0] * step[0],
                       grid.size[1] * step[1], to, grid.size[0], grid.size[1], type, 0, 0,
                       &options) != CE_None) {
      throw InputError(fmt::format("the raster is damaged: {}", CPLGetLastErrorMsg()));
    }
  };
  read(band, grid.values.data(), GDT_Float64);
  read(GDALGetMaskBand(band), valid.data(), GDT_Byte);
  const double unit = metres_per_unit(band);
  const double scale = GDALGetRasterScale(band, nullptr);
  const double offset = GDALGetRasterOffset(band, nullptr);
  for (std::size_t i = 0; i < valid.size(); ++i) {
    grid.values[i] = unit * (scale * grid.values[i] + offset);
    if (!(std::abs(grid.values[i]) < kMostElevation)) valid[i] = 0;
    if (valid[i] == 0) grid.values[i] = 0;
  }
  return valid;
}

/// GDAL's own reader of points takes only exact lattices.
bool holds_points(const std::filesystem::path& file) {
  GDALAllRegister();
  GDALDriverH driver = GDALIdentifyDriverEx(std::filesystem::absolute(file).c_str(), GDAL_OF_RASTER,
                                            nullptr, nullptr);
  return driver == nullptr || std::string_view(GDALGetDriverShortName(driver)) == "XYZ";
}

RasterDataset open_raster(const RasterRequest& request, std::vector<std::string>& notes) {
  GDALAllRegister();
  RasterDataset raster;
  if (request.files.size() == 1 && holds_points(request.files[0])) {
    raster.dataset = from_points(request, notes);
    return raster;
  }
  raster.dataset = request.files.size() == 1 ? open_tile(request.files[0]) : mosaic(request.files);
  if (!request.crs.empty()) {
    raster.system = coordinate_system(request.crs);
  } else if (OGRSpatialReferenceH own = GDALGetSpatialRef(raster.dataset.get())) {
    raster.system.reset(OSRClone(own), OSRDestroySpatialReference);
  } else if (has_axes_in_degrees(open_tile(request.files[0]).get())) {
    raster.system = coordinate_system("WGS84");
  }
  return raster;
}

}  // namespace tremula
