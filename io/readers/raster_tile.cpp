#include "io/readers/raster_tile.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/readers/netcdf_file.hpp"
#include "io/readers/vertical.hpp"
#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kMostOldGmtNodes = 2e8;
constexpr int kSampleWidth = 256;

/// The rows follow one another in the direction of `grid.spacing[1]`.
Handle in_memory(ElevationGrid grid) {
  const auto [columns, rows] = grid.size;
  Handle dataset = dataset_handle(
      GDALCreate(GDALGetDriverByName("MEM"), "", columns, rows, 1, GDT_Float64, nullptr));
  std::array transform{grid.origin[0] - grid.spacing[0] / 2,
                       grid.spacing[0],
                       0.0,
                       grid.origin[1] - grid.spacing[1] / 2,
                       0.0,
                       grid.spacing[1]};
  if (!dataset || GDALSetGeoTransform(dataset.get(), transform.data()) != CE_None ||
      GDALRasterIO(GDALGetRasterBand(dataset.get(), 1), GF_Write, 0, 0, columns, rows,
                   grid.values.data(), columns, rows, GDT_Float64, 0, 0) != CE_None)
    throw std::runtime_error(CPLGetLastErrorMsg());
  return dataset;
}

/// GMT's layout before version 4, if the file has it: a flat z that starts in the north-west.
Handle open_old_gmt(const std::filesystem::path& path) {
  const NetcdfFile file(path);
  const NetcdfFile::Variable* z = file.find("z");
  if (z == nullptr || z->shape.size() != 1 || file.find("x_range") == nullptr)
    return dataset_handle(nullptr);
  const auto pair = [&](const char* name) {
    const NetcdfFile::Variable* variable = file.find(name);
    if (variable == nullptr || variable->shape != std::vector<std::size_t>{2})
      file.fail(fmt::format("a grid in GMT's older layout needs two values of {}", name));
    return file.read(*variable, {0}, {2});
  };
  const std::vector<double> counts = pair("dimension");
  const auto nodes = static_cast<double>(z->shape[0]);
  if (!(counts[0] >= 2 && counts[1] >= 2 &&
        std::floor(counts[0]) * std::floor(counts[1]) == nodes) ||
      nodes > kMostOldGmtNodes)
    file.fail("z must have as many values as dimension says, and at most 200 million");
  const double inset = file.number_or(*z, "node_offset", 0) == 0 ? 0 : 0.5;
  ElevationGrid grid;
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double> ends = pair(axis == 0 ? "x_range" : "y_range");
    if (axis == 1) std::ranges::reverse(ends);
    grid.size[axis] = static_cast<int>(counts[axis]);
    grid.spacing[axis] = (ends[1] - ends[0]) / (counts[axis] - 1 + 2 * inset);
    grid.origin[axis] = ends[0] + inset * grid.spacing[axis];
  }
  grid.values = file.read(*z, {0}, z->shape);
  const NoData no_data = file.no_data(*z);
  std::ranges::replace_if(
      grid.values, [&](double value) { return no_data.is_void(value); }, NAN);
  Handle dataset = in_memory(std::move(grid));
  GDALRasterBandH band = GDALGetRasterBand(dataset.get(), 1);
  GDALSetRasterScale(band, file.number_or(*z, "scale_factor", 1));
  GDALSetRasterOffset(band, file.number_or(*z, "add_offset", 0));
  if (const NetcdfFile::Variable* range = file.find("z_range")) {
    const std::string unit = file.text(*range, "units");
    if (vertical_unit(unit) > 0) GDALSetRasterUnitType(band, unit.c_str());
  }
  GDALSetMetadataItem(dataset.get(), "x#units", file.text(*file.find("x_range"), "units").c_str(),
                      nullptr);
  return dataset;
}

/// GDAL's name for the chosen one of a netCDF file's grids; empty if there is no choice.
std::string chosen_variable(const std::filesystem::path& path, const std::string& wanted,
                            std::vector<std::string>& notes) {
  const NetcdfFile file(path);
  Fields grids;
  for (const NetcdfFile::Variable& variable : file.variables()) {
    const std::string name = lower_case(variable.name);
    if (variable.shape.size() >= 2 && !name.starts_with("lon") && !name.starts_with("lat") &&
        !name.ends_with("bnds") && !name.ends_with("bounds"))
      grids.push_back(variable.name);
  }
  if (wanted.empty() && grids.size() < 2) return {};
  const NetcdfFile::Variable* chosen = nullptr;
  for (const std::string& name : wanted.empty() ? Fields{"z", "elevation"} : Fields{wanted})
    chosen = chosen != nullptr ? chosen : file.find(name);
  if (chosen == nullptr || std::erase(grids, chosen->name) == 0)
    throw InputError(fmt::format("it holds the grids '{}'; choose one with variable = \"...\"",
                                 fmt::join(grids, "', '")));
  if (!grids.empty())
    notes.push_back(fmt::format("its variable '{}' is used, and not '{}'", chosen->name,
                                fmt::join(grids, "', '")));
  return fmt::format("NETCDF:\"{}\":{}", std::filesystem::absolute(path).string(), chosen->name);
}

/// Other HDF5 files, such as BAG and KEA, have drivers of their own.
bool is_plain_netcdf(const std::filesystem::path& file) {
  if (!is_grid_file(file)) return false;
  GDALDriverH driver = GDALIdentifyDriverEx(std::filesystem::absolute(file).c_str(), GDAL_OF_RASTER,
                                            nullptr, nullptr);
  const std::string name = driver == nullptr ? "netCDF" : GDALGetDriverShortName(driver);
  return name == "netCDF" || name == "GMT";
}

Handle open_band(const std::filesystem::path& file, const std::string& variable,
                 std::vector<std::string>& notes) {
  std::string name;
  if (is_plain_netcdf(file)) {
    if (Handle old = open_old_gmt(file)) return old;
    name = chosen_variable(file, variable, notes);
  } else if (!variable.empty()) {
    throw InputError("variable goes with a netCDF file");
  }
  if (name.empty()) name = std::filesystem::absolute(file);
  Handle dataset = dataset_handle(
      GDALOpenEx(name.c_str(), GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, nullptr, nullptr, nullptr));
  if (!dataset)
    throw InputError(fmt::format("GDAL cannot read it as a raster: {}", CPLGetLastErrorMsg()));
  const int bands = GDALGetRasterCount(dataset.get());
  const bool has_alpha = bands == 2 && GDALGetRasterColorInterpretation(
                                           GDALGetRasterBand(dataset.get(), 2)) == GCI_AlphaBand;
  if (bands != 1 && !has_alpha)
    throw InputError(fmt::format("the raster has {} bands, where elevations take one", bands));
  return dataset;
}

std::string metadata_of(GDALMajorObjectH object, const char* key) {
  const char* value = GDALGetMetadataItem(object, key, nullptr);
  return value == nullptr ? "" : value;
}

}  // namespace

/// GDAL's own reader of points takes only exact lattices.
bool holds_points(const std::filesystem::path& file) {
  GDALAllRegister();
  if (is_grid_file(file)) return false;
  GDALDriverH driver = GDALIdentifyDriverEx(std::filesystem::absolute(file).c_str(), GDAL_OF_RASTER,
                                            nullptr, nullptr);
  return driver == nullptr || std::string_view(GDALGetDriverShortName(driver)) == "XYZ";
}

RasterTile::RasterTile(const std::filesystem::path& file, const RasterRequest& request,
                       std::vector<std::string>& notes)
    : dataset_(open_band(file, request.meaning.variable, notes)) {
  read_geometry(request);
  read_meaning(request, notes);
}

RasterTile::RasterTile(ElevationGrid grid) : dataset_(in_memory(std::move(grid))) {
  read_geometry({});
}

void RasterTile::read_geometry(const RasterRequest& request) {
  GDALDatasetH dataset = dataset_.get();
  size = {GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset)};
  if (GDALGetGeoTransform(dataset, to_map.data()) != CE_None)
    throw InputError("the raster does not say where its pixels lie");
  system =
      request.crs.empty() ? MapSystem(GDALGetSpatialRef(dataset)) : MapSystem::named(request.crs);
  if (system.horizontal() != nullptr) return;
  double metres = system.metres();
  // A netCDF grid may name no system, while its axes have units.
  for (const char* key : {"lon#units", "longitude#units", "x#units", "easting#units"}) {
    const std::string unit = lower_case(metadata_of(dataset, key));
    if (unit.starts_with("degree")) system = MapSystem::named("WGS84");
    if (const double stated = si_factor(unit, Dimension::kLength); stated > 0) metres = stated;
  }
  for (double& term : to_map) term *= metres;
}

void RasterTile::read_meaning(const RasterRequest& request, std::vector<std::string>& notes) {
  GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), 1);
  std::string unit = GDALGetRasterUnitType(band);
  if (unit.empty()) unit = metadata_of(band, "units");
  Heights heights = stated_heights(request);
  const Heights of_system = MapSystem(GDALGetSpatialRef(dataset_.get())).heights();
  const double of_band = vertical_unit(unit);
  if (heights.metres == 0 && !unit.empty() && of_band == 0)
    throw InputError(fmt::format(
        "its values are in \"{}\", which is no known length; set unit, as in unit = \"m\"", unit));
  const double first = heights.metres > 0 ? heights.metres : of_band;
  for (const double other : {of_band, of_system.metres}) {
    if (first > 0 && other > 0 && std::abs(other / first - 1) > 1e-4)
      notes.push_back(
          fmt::format("its values are taken in units of {:.6g} m, though the file also "
                      "states {:.6g} m; unit chooses",
                      first, other));
  }
  heights.complete({of_band, points_down(metadata_of(band, "positive"))});
  heights.complete(of_system);
  heights.complete({0, points_down(metadata_of(band, "standard_name") + " " + unit)});
  const std::string title = metadata_of(band, "long_name");
  if (!heights.are_down && !request.is_depth && points_down(title).value_or(false))
    notes.push_back(fmt::format(
        "its values, '{:.60}', are taken as elevations; positive = \"down\" makes them depths",
        title));
  datum = heights.datum;
  const double factor = heights.factor(request, notes);
  scale_ = factor * GDALGetRasterScale(band, nullptr);
  offset_ = factor * GDALGetRasterOffset(band, nullptr);

  for (const char* attribute : kNoDataAttributes) {
    std::vector<double> values;
    for (const std::string& word : split(metadata_of(band, attribute), " ,{}")) {
      if (const std::optional<double> value = parse_number(word)) values.push_back(*value);
    }
    // On packed values, files differ in what a range means; GDAL has applied what CF allows.
    if (!std::string_view(attribute).starts_with("valid") || scale_ == factor)
      no_data_.declare(attribute, values);
  }
  int has_mark = 0;
  const double mark = GDALGetRasterNoDataValue(band, &has_mark);
  if (has_mark != 0) no_data_.marks.push_back(mark);
  seeks_marks_ = !request.meaning.no_data;
  no_data_.declare("missing_value", request.meaning.no_data.value_or(std::vector<double>()));
}

std::vector<double> RasterTile::stored(const std::array<int, 2>& first,
                                       const std::array<int, 2>& count,
                                       const std::array<int, 2>& samples) const {
  GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), 1);
  std::vector<double> values(static_cast<std::size_t>(samples[0]) * samples[1]);
  std::vector<std::uint8_t> mask(values.size());
  const auto fetch = [&](GDALRasterBandH from, void* to, GDALDataType type) {
    if (GDALRasterIO(from, GF_Read, first[0], first[1], count[0], count[1], to, samples[0],
                     samples[1], type, 0, 0) != CE_None)
      throw InputError(fmt::format("the raster is damaged: {}", CPLGetLastErrorMsg()));
  };
  fetch(band, values.data(), GDT_Float64);
  fetch(GDALGetRasterCount(dataset_.get()) == 2 ? GDALGetRasterBand(dataset_.get(), 2)
                                                : GDALGetMaskBand(band),
        mask.data(), GDT_Byte);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (mask[i] == 0 || no_data_.is_void(values[i])) values[i] = NAN;
  }
  return values;
}

std::vector<double> RasterTile::read(const std::array<int, 2>& first,
                                     const std::array<int, 2>& count, MarkFinder& finder) const {
  std::vector<double> values = stored(first, count, count);
  const auto neighbours = [width = static_cast<std::size_t>(count[0]), all = values.size()](
                              std::size_t i, std::vector<std::size_t>& near) {
    if (i % width > 0) near.push_back(i - 1);
    if (i % width + 1 < width) near.push_back(i + 1);
    if (i >= width) near.push_back(i - width);
    if (i + width < all) near.push_back(i + width);
  };
  if (seeks_marks_)
    finder.clear(values, scale_, neighbours, [&] {
      return stored({0, 0}, size,
                    {std::min(size[0], kSampleWidth), std::min(size[1], kSampleWidth)});
    });
  for (double& value : values) value = scale_ * value + offset_;
  return values;
}

}  // namespace tremula
