// The unknowns of all media, and the speeds and density that each has.
#pragma once

#include <array>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// Positions of the unknowns in a `State`. In a fluid the stress is -p I. The last four belong to
/// porous media: the filtration velocity, and the negative of the pore pressure.
enum Field : int { kVx, kVy, kVz, kXx, kYy, kZz, kYz, kXz, kXy, kWx, kWy, kWz, kSuction, kFields };
constexpr int kSolidFields = kWx;

/// The unknown that holds sigma_ij.
constexpr int stress_field(int i, int j) { return i == j ? kXx + i : kXy + 1 - i - j; }

using State = std::array<double, kFields>;

struct Isotropic {
  double rho = 0;
  double vp = 0;
  double vs = 0;

  double mu() const { return rho * vs * vs; }
  double lambda() const { return rho * vp * vp - 2 * mu(); }
  bool operator==(const Isotropic&) const = default;
};

/// (rho |v|^2 + sigma : C^-1 sigma) / 2, for scalars and SIMD vectors alike.
template <class Number>
Number energy_density(const Number* q, Number rho, Number lambda, Number mu) {
  const Number two(2);
  const Number three(3);
  const Number mean = (q[kXx] + q[kYy] + q[kZz]) / three;
  // One factor of each square is divided first, so that single precision holds the product.
  const Number compliance = Number(1) / mu;
  Number twice = mean / (lambda + two * mu / three) * mean;
  for (int i = 0; i < 3; ++i) {
    const Number deviator = q[kXx + i] - mean;
    twice += rho * q[i] * q[i] + deviator * compliance * deviator / two +
             q[kYz + i] * compliance * q[kYz + i];
  }
  return twice / two;
}

/// sigma a: the force through an area vector.
inline Vec3 traction(const State& q, const Vec3& area) {
  Vec3 force{};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) force[i] += q[stress_field(i, j)] * area[j];
  }
  return force;
}

}  // namespace tremula
