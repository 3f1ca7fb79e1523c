// A solid of any stiffness C:
//   rho dv/dt = div sigma,        d sigma/dt = C : grad v.
// Its impedance is the root of rho times the Christoffel matrix.
//
// Stiffness matrices are in Voigt's order: xx, yy, zz, yz, xz, xy.
#pragma once

#include "physics/media/medium.hpp"

namespace tremula {

constexpr MediumTraits kAnisotropicTraits{.has_frame = true};

/// Thomsen's (1986) parameters, with the speeds along the axis.
struct Thomsen {
  double epsilon = 0;
  double delta = 0;
  double gamma = 0;
};

/// With the axis along z. Throws InputError if delta admits no stiffness.
Matrix transversely_isotropic(const Isotropic& along_axis, const Thomsen& thomsen);

/// Turns a material about z by `spin`, anticlockwise, and then tips its z axis by `tilt` toward the
/// bearing `azimuth`, clockwise from north. Angles are in degrees.
Matrix tilted(const Matrix& stiffness, double tilt, double azimuth, double spin);

/// Throws InputError unless the stiffness is positive definite.
Medium anisotropic_medium(double rho, const Matrix& stiffness);
/// The same in microseconds, for each node of a varying layer. Its vp and vs are within 2 %.
Medium anisotropic_node(double rho, const Matrix& stiffness);

/// The largest value of -k_a V_a / omega over all plane waves, with V their group velocity, or 0.
/// A matched layer across axis a amplifies such a wave by that share of its damping.
Vec3 backward_shares(const Medium& medium);

}  // namespace tremula
