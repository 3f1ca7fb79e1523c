#include "io/readers/projection.hpp"

#include <ogr_srs_api.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "io/readers/gdal_handles.hpp"
#include "support/input_error.hpp"

namespace tremula {

std::shared_ptr<void> coordinate_system(const std::string& name) {
  const QuietErrors quiet;
  std::shared_ptr<void> system(OSRNewSpatialReference(nullptr), OSRDestroySpatialReference);
  // GDAL would fetch an address.
  if (name.find("://") != std::string::npos || name.starts_with('/') ||
      OSRSetFromUserInput(system.get(), name.c_str()) != OGRERR_NONE)
    throw InputError("\"" + name + "\" is no known coordinate system; write one as \"EPSG:32610\"");
  OSRSetAxisMappingStrategy(system.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return system;
}

ToMap to_map(const std::string& name) {
  const std::shared_ptr<void> transform(
      OCTNewCoordinateTransformation(coordinate_system("WGS84").get(),
                                     coordinate_system(name).get()),
      OCTDestroyCoordinateTransformation);
  if (!transform) throw InputError("PROJ cannot map degrees to " + name);
  return [transform, name](const GeographicPoint& point) {
    std::array place{std::remainder(point.longitude, 360), point.latitude};
    if (OCTTransform(transform.get(), 1, place.data(), &place[1], nullptr) == 0)
      throw InputError("a point lies beyond the map " + name);
    return place;
  };
}

Projection::Projection(const GeographicPoint& origin)
    : origin_(origin), system_(coordinate_system("WGS84")) {
  const std::shared_ptr<void> degrees = coordinate_system("WGS84");
  OSRSetTM(system(), origin.latitude, std::remainder(origin.longitude, 360), 1, 0, 0);
  forward_.reset(OCTNewCoordinateTransformation(degrees.get(), system()),
                 OCTDestroyCoordinateTransformation);
  inverse_.reset(OCTNewCoordinateTransformation(system(), degrees.get()),
                 OCTDestroyCoordinateTransformation);
  if (!forward_ || !inverse_) throw InputError("domain.origin: PROJ cannot project about it");
}

std::array<double, 2> Projection::to_local(const GeographicPoint& point) const {
  constexpr double kDegree = std::numbers::pi / 180;
  constexpr double kFarAway = 2e7;
  const double cosine = std::sin(kDegree * point.latitude) * std::sin(kDegree * origin_.latitude) +
                        std::cos(kDegree * point.latitude) * std::cos(kDegree * origin_.latitude) *
                            std::cos(kDegree * (point.longitude - origin_.longitude));
  double x = std::remainder(point.longitude, 360);
  double y = point.latitude;
  if (cosine < 0.5 || OCTTransform(forward_.get(), 1, &x, &y, nullptr) == 0)
    return {kFarAway, kFarAway};
  return {x, y};
}

GeographicPoint Projection::to_geographic(double x, double y) const {
  if (OCTTransform(inverse_.get(), 1, &x, &y, nullptr) == 0)
    throw InputError("domain: reaches too far from its origin to be projected");
  return {x, y};
}

double Projection::north_angle(const GeographicPoint& point) const {
  constexpr double kStep = 1e-3;
  const auto south = to_local({point.longitude, std::max(point.latitude - kStep, -90.0)});
  const auto north = to_local({point.longitude, std::min(point.latitude + kStep, 90.0)});
  return std::atan2(south[0] - north[0], north[1] - south[1]);
}

}  // namespace tremula
