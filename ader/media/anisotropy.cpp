#include "physics/media/anisotropy.hpp"

#include "ader/kernels/medium_kernel.hpp"
#include "ader/kernels/node_loops.hpp"

namespace tremula {
namespace {

constexpr int kModuli = 21;

/// In the lower triangle, by rows.
constexpr int modulus_at(int c, int d) {
  return std::max(c, d) * (std::max(c, d) + 1) / 2 + std::min(c, d);
}

/// The constants are the stiffness, and then the compliance.
template <class Real>
class AnisotropicKernel final : public MediumKernel<Real> {
 public:
  static constexpr MediumTraits kTraits = kAnisotropicTraits;

  AnisotropicKernel()
      : MediumKernel<Real>({.time = 1.35, .face_values = 54, .varying_values = 2 * kModuli}) {}

  template <class Row>
  [[gnu::always_inline]] static void update(const Row& row, int i, const Slopes<Real>& g) {
    auto frame = row.move_frame(i, g);
    const Lanes<Real>* stiffness = row.coefficients(i) + row.batch().first_constant;
    typename Row::Tensor change;
#pragma GCC unroll 6
    for (int c = 0; c < 6; ++c) {
      Lanes<Real> sum = stiffness[modulus_at(c, 0)] * frame.strain[0];
#pragma GCC unroll 6
      for (int d = 1; d < 6; ++d) sum = fma(stiffness[modulus_at(c, d)], frame.strain[d], sum);
      change[c] = row.scale() * sum;
    }
    row.add_stress(i, change, frame);
    row.template finish<kFrame>(i, change, frame.dilatation, frame.next);
  }

  Equations<Real> equations(const ElementKind& kind) const override {
    return equations_for<Real, AnisotropicKernel>(kind);
  }

  int constants(const Scheme& /*scheme*/) const override { return 2 * kModuli; }

  void fill(const BatchLane<Real>& lane) const override {
    lane.for_media([&](const Medium& medium, Lanes<Real>* coefficients) {
      Lanes<Real>* next = coefficients + lane.batch.first_constant;
      for (const Matrix& matrix : {medium.stiffness(), inverse(medium.stiffness())}) {
        for (int c = 0; c < 6; ++c) {
          for (int d = 0; d <= c; ++d) lane.set(*next++, matrix(d, c));
        }
      }
    });
  }

  Lanes<Real> twice_the_energy(const Batch<Real>& batch, const Lanes<Real>* coefficients,
                               const std::array<Lanes<Real>, kFields>& q) const override {
    const Lanes<Real>* compliance = coefficients + batch.first_constant + kModuli;
    Lanes<Real> sum = this->twice_the_kinetic(coefficients, q);
    for (int c = 0; c < 6; ++c) {
      Lanes<Real> strain(0);
      for (int d = 0; d < 6; ++d) strain = fma(compliance[modulus_at(c, d)], q[kXx + d], strain);
      sum = fma(strain, q[kXx + c], sum);
    }
    return sum;
  }
};

}  // namespace

const MediumKernel<TREMULA_REAL>& part_of_medium(
    Listed<Physics::kAnisotropic, MediumKernel<TREMULA_REAL>> /*kind*/) {
  static const AnisotropicKernel<TREMULA_REAL> kKernel;
  return kKernel;
}

}  // namespace tremula
