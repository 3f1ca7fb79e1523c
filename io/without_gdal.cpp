// In place of the files that need GDAL, in a build without it.
#include "io/readers/raster.hpp"
#include "io/readers/surface_survey.hpp"
#include "io/writers/map_files.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

[[noreturn]] void refuse_without_gdal(const std::string& what) {
  throw InputError(what + " needs GDAL, and this program was built without it");
}

}  // namespace

Projection::Projection(const GeographicPoint& origin) : origin_(origin) {
  refuse_without_gdal("domain.origin");
}
std::array<double, 2> Projection::to_local(const GeographicPoint&) const {
  refuse_without_gdal("a longitude");
}
GeographicPoint Projection::to_geographic(double, double) const {
  refuse_without_gdal("a longitude");
}
double Projection::north_angle(const GeographicPoint&) const { refuse_without_gdal("a longitude"); }

ToMap to_map(const std::string& name) { refuse_without_gdal(name); }

RasterSurface read_raster(const RasterRequest&) { refuse_without_gdal("a surface from a file"); }

SurfaceSurvey survey_surface(const std::filesystem::path&) {
  refuse_without_gdal("a surface from a file");
}

void write_geotiff(OutputFolder&, const GroundMap&, const PixelGrid&,
                   const std::optional<Projection>&) {
  refuse_without_gdal("a map");
}

/// The report's map then shows the sources and receivers alone.
std::string png_address(std::vector<Colour>, int) { return {}; }

}  // namespace tremula
