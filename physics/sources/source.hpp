#pragma once

#include <array>

#include "curvilinear/vec3.hpp"
#include "physics/sources/time_function.hpp"

namespace tremula {

/// Components xx, yy, zz, yz, xz, xy in N m: the order of the stresses in a `State`.
using MomentTensor = std::array<double, 6>;

/// The body force  force s(t) delta - div(moment S(t) delta),  where dS/dt = s.
struct PointSource {
  Vec3 position{};
  Vec3 force{};
  MomentTensor moment{};
  TimeFunction time_function;
  /// The horizontal axes that it runs along: one for a line, both for a level sheet. Its strength
  /// is then that of each metre, or square metre.
  std::array<bool, 2> extends{};

  bool is_sheet() const { return extends[0] && extends[1]; }
  Vec3 nearest_to(const Vec3& p) const {
    return {extends[0] ? p[0] : position[0], extends[1] ? p[1] : position[1], position[2]};
  }
  double distance_to(const Vec3& p) const { return distance(nearest_to(p), p); }
};

/// A double couple in Aki and Richards's convention; angles in degrees, strike from north.
MomentTensor double_couple(double strike, double dip, double rake, double scalar_moment);

/// An opening of the plane with that strike and dip:  potency (lambda I + 2 mu n n).
MomentTensor opening(double strike, double dip, double potency, double lambda, double mu);

/// Turned about the vertical, anticlockwise by an angle in radians.
Vec3 turned(const Vec3& vector, double angle);
MomentTensor turned(const MomentTensor& tensor, double angle);

/// (log10 M0 - 9.1) / 1.5
inline double moment_magnitude(double moment) { return (std::log10(moment) - 9.1) / 1.5; }

/// sqrt(M : M / 2)
double scalar_moment(const MomentTensor& moment);

}  // namespace tremula
