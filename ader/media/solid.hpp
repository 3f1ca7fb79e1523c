#pragma once

#include "ader/kernels/medium_kernel.hpp"
#include "ader/kernels/node_loops.hpp"
#include "physics/media/solid.hpp"

namespace tremula {

/// Hooke's law, over a stage.
template <class Row>
[[gnu::always_inline]] inline typename Row::Tensor isotropic_stress_change(
    const Row& row, int i, const typename Row::Frame& frame) {
  const auto mu = row.scale() * row.coefficients(i)[kMu];
  const auto mean = row.scale() * row.coefficients(i)[kLambda] * frame.dilatation;
  typename Row::Tensor change;
#pragma GCC unroll 3
  for (int c = 0; c < 3; ++c) {
    change[c] = fma(mu + mu, frame.strain[c], mean);
    change[3 + c] = mu * frame.strain[3 + c];
  }
  return change;
}

template <class Real>
class SolidKernel : public MediumKernel<Real> {
 public:
  static constexpr MediumTraits kTraits = kSolidTraits;

  explicit SolidKernel(const MediumCost& cost = {.time = 1, .face_values = 7})
      : MediumKernel<Real>(cost) {}

  template <class Row>
  [[gnu::always_inline]] static void update(const Row& row, int i, const Slopes<Real>& g) {
    auto frame = row.move_frame(i, g);
    const auto change = isotropic_stress_change(row, i, frame);
    row.add_stress(i, change, frame);
    row.template finish<kFrame>(i, change, frame.dilatation, frame.next);
  }

  Equations<Real> equations(const ElementKind& kind) const override {
    return leanest_equations_for<Real, SolidKernel>(kind);
  }

  Lanes<Real> twice_the_energy(const Batch<Real>& /*batch*/, const Lanes<Real>* coefficients,
                               const std::array<Lanes<Real>, kFields>& q) const override {
    const Lanes<Real> rho = Lanes<Real>(1) / coefficients[kInverseRho];
    return Lanes<Real>(2) * energy_density(q.data(), rho, coefficients[kLambda], coefficients[kMu]);
  }
};

}  // namespace tremula
