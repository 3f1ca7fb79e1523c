#include "physics/media/anisotropy.hpp"

#include "ader/kernels/medium_kernel.hpp"
#include "ader/kernels/node_loops.hpp"

namespace tremula {
namespace {

/// The batch's constants are the stiffness, by rows.
template <class Real>
class AnisotropicKernel final : public MediumKernel<Real> {
 public:
  static constexpr MediumTraits kTraits = kAnisotropicTraits;

  AnisotropicKernel() : MediumKernel<Real>({.time = 1.35, .face_values = 54}) {}

  template <class Row>
  [[gnu::always_inline]] static void update(const Row& row, int i, const Slopes<Real>& g) {
    auto frame = row.move_frame(i, g);
    const Lanes<Real>* stiffness = row.batch().constants.data();
    typename Row::Tensor change;
#pragma GCC unroll 6
    for (int c = 0; c < 6; ++c) {
      Lanes<Real> sum = stiffness[c] * frame.strain[0];
#pragma GCC unroll 6
      for (int d = 1; d < 6; ++d)
        sum = fma(stiffness[6 * std::min(c, d) + std::max(c, d)], frame.strain[d], sum);
      change[c] = row.scale() * sum;
    }
    row.add_stress(i, change, frame);
    row.template finish<kFrame>(i, change, frame.dilatation, frame.next);
  }

  Equations<Real> equations(const ElementKind& kind) const override {
    return equations_for<Real, AnisotropicKernel>(kind);
  }

  void allocate(Batch<Real>& batch, const Scheme& /*scheme*/) const override {
    batch.constants = batch.compliance = LaneArray<Real>(6 * 6);
  }

  void fill(const BatchLane<Real>& lane) const override {
    const Matrix stiffness = lane.element.medium(0).stiffness();
    lane.set(lane.batch.constants, stiffness);
    lane.set(lane.batch.compliance, inverse(stiffness));
  }

  Lanes<Real> twice_the_energy(const Batch<Real>& batch, const Lanes<Real>* coefficients,
                               const std::array<Lanes<Real>, kFields>& q) const override {
    return this->add_twice_the_strain_energy(batch, 6, q, this->twice_the_kinetic(coefficients, q));
  }
};

}  // namespace

const MediumKernel<TREMULA_REAL>& part_of_medium(
    Listed<Physics::kAnisotropic, MediumKernel<TREMULA_REAL>> /*kind*/) {
  static const AnisotropicKernel<TREMULA_REAL> kKernel;
  return kKernel;
}

}  // namespace tremula
