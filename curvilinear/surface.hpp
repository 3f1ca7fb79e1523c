#pragma once

#include <functional>
#include <span>
#include <utility>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// An elevation z(x, y): the terrain, or an interface between layers.
class Surface {
 public:
  using Function = std::function<double(double, double)>;

  explicit Surface(double level = 0) : level_(level) {}
  explicit Surface(Function function) : function_(std::move(function)) {}

  bool is_level() const { return !function_; }
  double operator()(double x, double y) const { return function_ ? function_(x, y) : level_; }

 private:
  double level_ = 0;
  Function function_;
};

inline Surface difference(const Surface& upper, const Surface& lower) {
  if (upper.is_level() && lower.is_level()) return Surface(upper(0, 0) - lower(0, 0));
  return Surface([=](double x, double y) { return upper(x, y) - lower(x, y); });
}

/// The plane z = x * dx + y * dy.
struct Slope {
  double dx = 0;
  double dy = 0;

  double operator()(double x, double y) const { return x * dx + y * dy; }
  bool is_level() const { return dx == 0 && dy == 0; }
};

/// Calls `visit(x, y)` on a lattice of (intervals + 1)^2 points over the box, edges included.
template <class Visitor>
void for_lattice(const Box& box, int intervals, Visitor&& visit) {
  for (int j = 0; j <= intervals; ++j) {
    for (int i = 0; i <= intervals; ++i) {
      visit(box[0].at(1.0 * i / intervals), box[1].at(1.0 * j / intervals));
    }
  }
}

/// The range of surface - slope over the box, from a fine lattice.
Interval elevation_range(const Surface& surface, const Box& box, const Slope& slope = {});

/// The least-squares slope over the box.
Slope mean_slope(const Surface& surface, const Box& box);

/// The root mean square of the gradient's length.
double rms_slope(const Surface& surface, const Box& box);

/// The root mean square error in slope of interpolating with `degree` on cells of width `size`.
double interpolation_error(const Surface& surface, const Box& box, int degree, double size);

/// The same for the elevation, on cells around some places.
double interpolation_gap(const Surface& surface, const Box& box, std::span<const Vec3> places,
                         int degree, double size);

}  // namespace tremula
