#pragma once

#include "ader/kernels/medium_kernel.hpp"
#include "ader/kernels/node_loops.hpp"
#include "physics/media/fluid.hpp"

namespace tremula {

template <class Real>
class FluidKernel : public MediumKernel<Real> {
 public:
  static constexpr MediumTraits kTraits = kFluidTraits;

  explicit FluidKernel(const MediumCost& cost = {.time = 0.4, .face_values = 7})
      : MediumKernel<Real>(cost) {}

  template <class Row>
  [[gnu::always_inline]] static void update(const Row& row, int i, const Slopes<Real>& g) {
    Sound sound = sound_at(row, i, g);
    row.template finish<kFluid>(i, sound.change, Lanes<Real>(0), sound.next);
  }

  Equations<Real> equations(const ElementKind& kind) const override {
    return leanest_equations_for<Real, FluidKernel>(kind);
  }

  Lanes<Real> twice_the_energy(const Batch<Real>& /*batch*/, const Lanes<Real>* coefficients,
                               const std::array<Lanes<Real>, kFields>& q) const override {
    return this->twice_the_kinetic(coefficients, q) + q[kXx] / coefficients[kLambda] * q[kXx];
  }

 protected:
  /// A node after the acoustic terms of a stage.
  struct Sound {
    std::array<Lanes<Real>, 2> gains;   ///< the stage's scale times 1 / rho, and times K
    std::array<Lanes<Real>, 1> change;  ///< of -p
    std::array<Lanes<Real>, kFluidFields> next;
  };

  template <class Row>
  [[gnu::always_inline]] static Sound sound_at(const Row& row, int i, const Slopes<Real>& g) {
    const Lanes<Real>* base = row.base(kFluid, i);
    const Lanes<Real> mobility = row.scale() * row.coefficients(i)[kInverseRho];
    const Lanes<Real> stiffness = row.scale() * row.coefficients(i)[kLambda];
    const auto pull = row.gradient(i, g.fluid, 0);
    const Lanes<Real> change = row.per_height(i, stiffness) * row.outflow(g.fluid, 0);
    return {{mobility, stiffness},
            {change},
            {fma(mobility, pull[0], base[0]), fma(mobility, pull[1], base[1]),
             fma(mobility, pull[2], base[2]), base[3] + change}};
  }
};

}  // namespace tremula
