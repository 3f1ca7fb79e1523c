#include "physics/media/porous.hpp"

#include <algorithm>

#include "physics/media/solid.hpp"

namespace tremula {
namespace {

/// Decay times of the filtration in a run, from which on the slow wave only diffuses.
constexpr double kDecaysOfDiffusion = 1000;

class PorousLaw final : public MediumLaw {
 public:
  PorousLaw() : MediumLaw(kPorousTraits) {}

  Matrix inertia(const Medium& medium) const override {
    Matrix m = medium.rho * Matrix::identity(6);
    for (int i = 0; i < 3; ++i) {
      m(i, 3 + i) = m(3 + i, i) = medium.pores->rho_fluid;
      m(3 + i, 3 + i) = medium.pores->rho_flow;
    }
    return m;
  }

  Matrix stiffness(const Medium& medium) const override {
    const Pores& pores = *medium.pores;
    const double coupling = pores.beta * pores.modulus;
    Matrix c = isotropic_stiffness(pores.lambda + pores.beta * coupling, pores.mu, 7);
    for (int i = 0; i < 3; ++i) c(i, 6) = c(6, i) = coupling;
    c(6, 6) = pores.modulus;
    return c;
  }

  double slowest(const Medium& medium) const override { return medium.pores->slowest; }
  bool agree(const Medium& a, const Medium& b) const override {
    return a.pores->drag == b.pores->drag;
  }
};

}  // namespace

Medium porous_medium(double rho, Pores pores, double duration) {
  Medium medium{{rho, 0, 0}, Physics::kPorous};
  medium.pores = std::make_shared<const Pores>(pores);
  // Along x, with v and w along x alone.
  Matrix along(6, 2);
  along(0, 0) = along(3, 1) = 1;
  const Eigensystem squares =
      eigensystem(sandwich(medium.strain_along({1, 0, 0}) * along *
                               inverse(square_root(sandwich(along, medium.inertia()))),
                           medium.stiffness()));
  medium.vp = std::sqrt(squares.values[1]);
  medium.vs = std::sqrt(pores.mu / (rho - pores.rho_fluid * pores.rho_fluid / pores.rho_flow));
  const bool diffuses = pores.drag / pores.reduced_inertia(rho) * duration > kDecaysOfDiffusion;
  pores.slowest =
      diffuses ? std::sqrt(pores.mu / rho) : std::min(medium.vs, std::sqrt(squares.values[0]));
  medium.pores = std::make_shared<const Pores>(pores);
  return medium;
}

Medium undrained(const Medium& medium) {
  if (!medium.pores) return medium;
  const Pores& pores = *medium.pores;
  const double p_modulus = pores.lambda + 2 * pores.mu + pores.beta * pores.beta * pores.modulus;
  return {{medium.rho, std::sqrt(p_modulus / medium.rho), std::sqrt(pores.mu / medium.rho)}};
}

const MediumLaw& part_of_medium(Listed<Physics::kPorous, MediumLaw> /*kind*/) {
  static const PorousLaw kLaw;
  return kLaw;
}

}  // namespace tremula
