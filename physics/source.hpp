#pragma once

#include <array>

#include "curvilinear/vec3.hpp"
#include "physics/time_function.hpp"

namespace tremula {

/// Components xx, yy, zz, yz, xz, xy in N m: the order of the stresses in a `State`.
using MomentTensor = std::array<double, 6>;

/// The body force  force s(t) delta - div(moment S(t) delta),  where dS/dt = s.
struct PointSource {
  Vec3 position{};
  Vec3 force{};
  MomentTensor moment{};
  TimeFunction time_function;
};

/// A double couple in Aki and Richards's convention; angles in degrees, strike from north.
MomentTensor double_couple(double strike, double dip, double rake, double scalar_moment);

/// sqrt(M : M / 2)
double scalar_moment(const MomentTensor& moment);

}  // namespace tremula
