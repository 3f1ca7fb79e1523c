// An isotropic solid:
//   rho dv/dt = div sigma,        d sigma/dt = lambda (div v) I + mu (grad v + grad v^T).
// Its impedance is rho vp along the normal, and rho vs across it.
#pragma once

#include "physics/media/medium_law.hpp"

namespace tremula {

constexpr MediumTraits kSolidTraits{.has_frame = true, .is_isotropic = true};

/// In the first six of `size` rows and columns.
Matrix isotropic_stiffness(double lambda, double mu, int size);

class SolidLaw : public MediumLaw {
 public:
  explicit SolidLaw(const MediumTraits& traits = kSolidTraits) : MediumLaw(traits) {}

  Matrix stiffness(const Medium& medium) const override {
    return isotropic_stiffness(medium.lambda(), medium.mu(), 6);
  }
  Matrix impedance(const Medium& medium, const Vec3& n) const override;
};

}  // namespace tremula
