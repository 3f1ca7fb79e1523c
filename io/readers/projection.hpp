#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>

namespace tremula {

/// Degrees on WGS 84.
struct GeographicPoint {
  double longitude = 0;
  double latitude = 0;
  bool operator==(const GeographicPoint&) const = default;
};

/// The scenario's frame: a transverse Mercator projection, true to scale at its origin.
class Projection {
 public:
  explicit Projection(const GeographicPoint& origin);

  /// A point on the far side of the Earth lands far outside any domain.
  std::array<double, 2> to_local(const GeographicPoint& point) const;
  GeographicPoint to_geographic(double x, double y) const;
  /// The angle from the y axis to true north at a point, anticlockwise in radians.
  double north_angle(const GeographicPoint& point) const;

  /// GDAL's OGRSpatialReferenceH.
  void* system() const { return system_.get(); }

 private:
  GeographicPoint origin_;
  std::shared_ptr<void> system_;
  std::shared_ptr<void> forward_;
  std::shared_ptr<void> inverse_;
};

/// From degrees to the east and north of a named coordinate system. Throws InputError.
using ToMap = std::function<std::array<double, 2>(const GeographicPoint&)>;
ToMap to_map(const std::string& name);

/// A coordinate system from a name such as "EPSG:32610", with east first. Throws InputError.
std::shared_ptr<void> coordinate_system(const std::string& name);

}  // namespace tremula
