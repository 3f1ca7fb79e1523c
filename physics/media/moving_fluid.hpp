// Sound in a steady, subsonic flow u that is free of divergence:
//   rho (d/dt + u . grad) v = -grad p - rho (v . grad) u,        (d/dt + u . grad) p = -K div v.
// The advection of each field f is taken in the skew-symmetric form
//   m u . grad f = (m u . grad f + div(m u f)) / 2,
// with m = rho for the velocities and 1 / K for the pressure.
#pragma once

#include "physics/media/fluid.hpp"

namespace tremula {

constexpr MediumTraits kMovingFluidTraits{
    .has_pressure = true, .is_carried = true, .is_isotropic = true, .is_reversible = false};

/// -m (u . a) / 2, for v and for p, from the flow's volume flux u . a through an area vector.
inline std::array<double, 2> carriers_of(const Medium& medium, double volume_flux) {
  const double half = -volume_flux / 2;
  return {half * medium.rho, half / medium.p_modulus()};
}

}  // namespace tremula
