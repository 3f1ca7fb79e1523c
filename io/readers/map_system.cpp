#include "io/readers/map_system.hpp"

#include <fmt/format.h>
#include <ogr_srs_api.h>

#include <algorithm>
#include <cmath>

#include "io/readers/gdal_handles.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// Of a projection's lengths. UTM stays under the first.
constexpr double kNotedStretch = 0.002;
constexpr double kRefusedStretch = 0.02;

Heights heights_in(void* system) {
  if (OSRIsCompound(system) == 0) {
    if (OSRGetAxesCount(system) == 3 && OSRIsLocal(system) == 0) return {0, false, "the ellipsoid"};
    return {};
  }
  OGRAxisOrientation direction = OAO_Other;
  OSRGetAxis(system, nullptr, 2, &direction);
  const char* datum = OSRGetAttrValue(system, "VERT_DATUM", 0);
  return {OSRGetTargetLinearUnits(system, "VERT_CS", nullptr), direction == OAO_Down,
          datum == nullptr ? "" : datum};
}

}  // namespace

void Heights::complete(const Heights& other) {
  if (metres == 0) metres = other.metres;
  if (!are_down) are_down = other.are_down;
  if (datum.empty()) datum = other.datum;
}

double Heights::factor(const RasterRequest& request, std::vector<std::string>& notes) const {
  const double size = metres == 0 ? 1 : metres;
  const bool wants_depths = request.is_depth || request.is_thickness;
  if (wants_depths && !datum.empty())
    notes.push_back(fmt::format(
        "its values count from {}, but this key takes them as depths under the terrain; an "
        "elevation goes in top or bottom",
        datum));
  if (wants_depths) return request.meaning.are_down == false ? -size : size;
  if (datum == "the ellipsoid")
    notes.emplace_back("its heights are above the ellipsoid, and are taken as above sea level");
  if (!are_down.value_or(false)) return size;
  if (!request.meaning.are_down)
    notes.emplace_back(
        "its values are depths, so the elevations are their negatives; positive = \"up\" keeps "
        "them");
  return -size;
}

Heights stated_heights(const RasterRequest& request) {
  Heights heights{request.meaning.metres, request.meaning.are_down};
  heights.complete(MapSystem::named(request.crs).heights());
  return heights;
}

MapSystem::MapSystem(void* system) {
  if (system == nullptr) return;
  const char* own_name = OSRGetName(system);
  name_ = own_name == nullptr ? "unnamed" : own_name;
  heights_ = heights_in(system);
  std::shared_ptr<void> flat(OSRClone(system), OSRDestroySpatialReference);
  if (OSRGetAxesCount(system) == 3) OSRDemoteTo2D(flat.get(), nullptr);
  OSRSetAxisMappingStrategy(flat.get(), OAMS_TRADITIONAL_GIS_ORDER);
  if (OSRIsGeographic(flat.get()) == 0) metres_ = OSRGetLinearUnits(flat.get(), nullptr);
  if (OSRIsLocal(flat.get()) == 0) horizontal_ = std::move(flat);
}

MapSystem MapSystem::named(const std::string& name) {
  return name.empty() ? MapSystem() : MapSystem(coordinate_system(name).get());
}

bool MapSystem::is_geographic() const { return horizontal_ && OSRIsGeographic(horizontal()) != 0; }

bool MapSystem::has_places_of(const MapSystem& other) const {
  if (!horizontal_ || !other.horizontal_)
    return horizontal_ == other.horizontal_ && metres_ == other.metres_;
  const std::array<const char*, 3> options{"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES",
                                           "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS",
                                           nullptr};
  return OSRIsSameEx(horizontal(), other.horizontal(), options.data()) != 0;
}

std::optional<GeographicPoint> MapSystem::in_degrees(double x, double y) const {
  if (!horizontal_) return std::nullopt;
  const Handle transform(
      OCTNewCoordinateTransformation(horizontal(), coordinate_system("WGS84").get()),
      OCTDestroyCoordinateTransformation);
  if (!transform || OCTTransform(transform.get(), 1, &x, &y, nullptr) == 0) return std::nullopt;
  return GeographicPoint{x, y};
}

void MapSystem::require_true_metres(double x, double y, std::vector<std::string>& notes) const {
  const std::optional<GeographicPoint> centre = in_degrees(x, y);
  const std::string remedy =
      "domain.origin must give the longitude and latitude of x = y = 0" +
      (centre ? fmt::format(", such as {{ longitude = {:.4f}, latitude = {:.4f} }}",
                            centre->longitude, centre->latitude)
              : "");
  if (is_geographic() || metres_ != 1)
    throw InputError("its coordinates are not metres, so " + remedy);
  if (!centre) return;
  constexpr double kStep = 100;
  const Projection local(*centre);
  double scale = 1;
  for (const auto [east, north] : {std::array{kStep, 0.0}, std::array{0.0, kStep}}) {
    const std::optional<GeographicPoint> moved = in_degrees(x + east, y + north);
    if (!moved) continue;
    const auto [dx, dy] = local.to_local(*moved);
    const double along = kStep / std::hypot(dx, dy);
    if (std::abs(along - 1) > std::abs(scale - 1)) scale = along;
  }
  const std::string fact = fmt::format(
      "its projection, {}, has a scale of {:.4f} here, so its coordinates are not true metres",
      name_, scale);
  if (std::abs(scale - 1) > kRefusedStretch) throw InputError(fact + "; " + remedy);
  if (std::abs(scale - 1) > kNotedStretch)
    notes.push_back(fact + "; domain.origin would mend that");
}

bool must_be_degrees(const std::array<Interval, 2>& extent, const Box& domain) {
  const auto& [east, north] = extent;
  return east.low >= -360 && east.high <= 360 && north.low >= -90 && north.high <= 90 &&
         100 * east.length() < domain[0].length() && 100 * north.length() < domain[1].length();
}

void refuse_coverage(const std::array<Interval, 2>& extent, const Box& domain, bool has_system) {
  const auto spans = [](const auto& box) {
    return fmt::format("x = {:.7g} to {:.7g} and y = {:.7g} to {:.7g}", box[0].low, box[0].high,
                       box[1].low, box[1].high);
  };
  std::string remedy = "check domain.x, domain.y and domain.origin";
  if (!has_system)
    remedy = must_be_degrees(extent, domain)
                 ? "it names no coordinate system; if these are degrees, set crs = \"EPSG:4326\" "
                   "beside the file, and domain.origin; if they are km, convert them to metres"
                 : remedy + ", or name the file's coordinate system with crs = \"EPSG:...\"";
  throw InputError(fmt::format(
      "it does not cover the domain: in the scenario's metres it spans {}, and the domain {}; {}",
      spans(extent), spans(domain), remedy));
}

}  // namespace tremula
