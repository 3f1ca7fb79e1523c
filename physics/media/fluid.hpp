// A fluid at rest, with the bulk modulus K = rho vp^2:
//   rho dv/dt = -grad p,        dp/dt = -K div v.
#pragma once

#include "physics/media/medium_law.hpp"

namespace tremula {

constexpr MediumTraits kFluidTraits{.has_pressure = true, .is_isotropic = true};

class FluidLaw : public MediumLaw {
 public:
  explicit FluidLaw(const MediumTraits& traits = kFluidTraits) : MediumLaw(traits) {}

  Matrix stiffness(const Medium& medium) const override {
    return p_modulus(medium) * Matrix::identity(1);
  }
  Matrix impedance(const Medium& medium, const Vec3& /*n*/) const override {
    return medium.rho * medium.vp * Matrix::identity(1);
  }
  double slowest(const Medium& medium) const override { return medium.vp; }
};

}  // namespace tremula
