#pragma once

#include <array>
#include <cmath>

namespace tremula {

/// A point or a vector: x east, y north, z up.
using Vec3 = std::array<double, 3>;

inline double dot(const Vec3& a, const Vec3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double norm(const Vec3& a) { return std::sqrt(dot(a, a)); }
inline double distance(const Vec3& a, const Vec3& b) {
  return norm({a[0] - b[0], a[1] - b[1], a[2] - b[2]});
}

struct Interval {
  double low = 0;
  double high = 0;

  double length() const { return high - low; }
  double at(double fraction) const { return low + fraction * (high - low); }
  bool contains(double x) const { return low <= x && x <= high; }
  bool operator==(const Interval&) const = default;
};

using Box = std::array<Interval, 3>;

}  // namespace tremula
