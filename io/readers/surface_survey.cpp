#include "io/readers/surface_survey.hpp"

#include "io/readers/point_cloud.hpp"
#include "io/readers/raster_dataset.hpp"

namespace tremula {
namespace {

void survey_raster(const RasterDataset& raster, SurfaceSurvey& survey) {
  const int columns = raster.size()[0];
  const std::array<double, 6>& to_map = raster.to_map();
  survey.size = raster.size();
  const auto add_row = [&](int j, const double* row) {
    for (int i = 0; i < columns; ++i) {
      survey.metres.add(row[i], {to_map[0] + to_map[1] * (i + 0.5) + to_map[2] * (j + 0.5),
                                 to_map[3] + to_map[4] * (i + 0.5) + to_map[5] * (j + 0.5), 0});
    }
    if (j == 0) survey.corners = {row[0], row[columns - 1]};
    survey.corners[2] = row[0];
    survey.corners[3] = row[columns - 1];
  };
  raster.for_rows({0, 0}, raster.size(), add_row, survey.notes);
}

}  // namespace

SurfaceSurvey survey_surface(const std::filesystem::path& file) {
  const QuietErrors quiet;
  RasterRequest request;
  request.files = {file};
  SurfaceSurvey survey;
  MapSystem system;
  if (holds_points(file)) {
    const Cloud cloud = read_cloud(request, survey.notes);
    const auto& [x, y, z] = cloud.columns;
    for (std::size_t i = 0; i < z.size(); ++i) survey.metres.add(z[i], {x[i], y[i], 0});
    if (cloud.is_headed_in_degrees) system = MapSystem::named("WGS84");
  } else {
    const RasterDataset raster(request, survey.notes);
    survey_raster(raster, survey);
    system = raster.system();
  }
  survey.system = system.name();
  survey.centre =
      system.in_degrees(survey.metres.extent[0].at(0.5), survey.metres.extent[1].at(0.5));
  return survey;
}

}  // namespace tremula
