#include "io/readers/surface_survey.hpp"

#include <ogr_srs_api.h>

#include "io/readers/point_cloud.hpp"
#include "io/readers/raster_dataset.hpp"

namespace tremula {
namespace {

std::optional<GeographicPoint> in_degrees(void* system, double x, double y) {
  const Handle transform(OCTNewCoordinateTransformation(system, coordinate_system("WGS84").get()),
                         OCTDestroyCoordinateTransformation);
  if (!transform || OCTTransform(transform.get(), 1, &x, &y, nullptr) == 0) return std::nullopt;
  return GeographicPoint{x, y};
}

SurfaceSurvey survey_raster(const RasterDataset& raster) {
  GDALDatasetH dataset = raster.dataset.get();
  const int columns = GDALGetRasterXSize(dataset);
  const int rows = GDALGetRasterYSize(dataset);
  const std::array<double, 6> to_map = raster.pixels_to_map();
  SurfaceSurvey survey;
  survey.size = {columns, rows};
  for (int j = 0; j < rows; ++j) {
    ElevationGrid row{{}, {}, {columns, 1}, {}};
    const std::vector<std::uint8_t> valid = raster.read({0, j}, {1, 1}, row);
    for (int i = 0; i < columns; ++i) {
      if (valid[i] == 0) row.values[i] = NAN;
      survey.metres.add(row.values[i],
                        {to_map[0] + to_map[1] * (i + 0.5) + to_map[2] * (j + 0.5),
                         to_map[3] + to_map[4] * (i + 0.5) + to_map[5] * (j + 0.5), 0});
    }
    if (j == 0) survey.corners = {row.values.front(), row.values.back()};
    survey.corners[2] = row.values.front();
    survey.corners[3] = row.values.back();
  }
  if (!raster.system) return survey;
  const char* name = OSRGetName(raster.system.get());
  survey.system = name == nullptr ? "unnamed" : name;
  const Box& extent = survey.metres.extent;
  survey.centre = in_degrees(raster.system.get(), extent[0].at(0.5), extent[1].at(0.5));
  return survey;
}

}  // namespace

SurfaceSurvey survey_surface(const std::filesystem::path& file) {
  const QuietErrors quiet;
  if (!holds_points(file)) {
    RasterRequest request;
    request.files = {file};
    std::vector<std::string> notes;
    return survey_raster(open_raster(request, notes));
  }
  SurfaceSurvey survey;
  const Cloud cloud = read_cloud(file);
  const auto& [x, y, z] = cloud.columns;
  for (std::size_t i = 0; i < z.size(); ++i) survey.metres.add(z[i], {x[i], y[i], 0});
  if (cloud.is_headed_in_degrees) {
    survey.system = "WGS 84";
    survey.centre = {cloud.range(0).at(0.5), cloud.range(1).at(0.5)};
  }
  return survey;
}

}  // namespace tremula
