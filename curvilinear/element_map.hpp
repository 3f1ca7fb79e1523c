// A terrain-following element: x and y are affine in the local coordinates q and r, and
//   z = bottom(q, r) + s height(q, r).
// With dx and dy the slopes of the surfaces of constant s, the area vectors J grad(q, r, s) are
//   (h_y height, 0, 0),   (0, h_x height, 0),   h_x h_y (-dx, -dy, 1).
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "curvilinear/surface.hpp"
#include "curvilinear/vec3.hpp"
#include "curvilinear/vector_algebra.hpp"

namespace tremula {

/// The element along one vertical line.
struct Column {
  double x = 0;
  double y = 0;
  double bottom = 0;
  double height = 0;
  Slope bottom_slope;
  Slope height_slope;

  Vec3 point(double s) const { return {x, y, bottom + s * height}; }
  Slope slope(double s) const {
    return {bottom_slope.dx + s * height_slope.dx, bottom_slope.dy + s * height_slope.dy};
  }
};

struct MapPoint {
  Vec3 position{};
  std::array<Vec3, 3> areas{};
  double jacobian = 0;
};

/// An element sampled on a tensor product of local coordinates.
struct ElementMap {
  double width_x = 0;
  double width_y = 0;
  bool is_box = true;           ///< affine, with edges along the axes
  std::vector<Column> columns;  ///< q varies fastest
  /// Set if the element is bent in all directions. Its columns then only join its top to the height
  /// of its bottom, and serve to estimate sizes.
  std::function<std::vector<MapPoint>(std::span<const double> s)> bend{};

  /// These two hold unless it is bent.
  double jacobian(const Column& column) const { return width_x * width_y * column.height; }
  Vec3 area_vector(int axis, const Column& column, double s) const {
    if (axis == 0) return {width_y * column.height, 0, 0};
    if (axis == 1) return {0, width_x * column.height, 0};
    const Slope slope = column.slope(s);
    const double area = width_x * width_y;
    return {-area * slope.dx, -area * slope.dy, area};
  }

  /// At heights `s` in every column, the columns varying fastest.
  std::vector<MapPoint> metrics(std::span<const double> s) const {
    if (bend) return bend(s);
    std::vector<MapPoint> result;
    result.reserve(s.size() * columns.size());
    for (const double level : s) {
      for (const Column& c : columns)
        result.push_back(
            {c.point(level),
             {area_vector(0, c, level), area_vector(1, c, level), area_vector(2, c, level)},
             jacobian(c)});
    }
    return result;
  }

  /// Their positions alone.
  std::vector<Vec3> points(std::span<const double> s) const {
    std::vector<Vec3> result;
    result.reserve(s.size() * columns.size());
    if (bend) {
      for (const MapPoint& point : bend(s)) result.push_back(point.position);
      return result;
    }
    for (const double level : s) {
      for (const Column& column : columns) result.push_back(column.point(level));
    }
    return result;
  }
};

}  // namespace tremula
