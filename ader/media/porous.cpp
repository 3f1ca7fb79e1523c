#include "physics/media/porous.hpp"

#include "ader/media/solid.hpp"

namespace tremula {
namespace {

enum PoreConstant : int { kBiotModulus, kBeta, kRecoil, kInverseReducedInertia, kPoreConstants };

/// n integral of (1 - t)^(n - 1) exp(-z t) over [0, 1], and exp(-z) for n = 0.
double decay_moment(int n, double z) {
  if (n == 0) return std::exp(-z);
  if (z > 10) return n * (1 - decay_moment(n - 1, z)) / z;
  double sum = 1;
  for (int k = 60; k > 0; --k) sum = 1 - sum * z / (n + k);
  return sum;
}

/// The coefficients lambda and mu are those of the drained frame.
template <class Real>
class PorousKernel final : public MediumKernel<Real> {
 public:
  using Vector = Lanes<Real>;
  static constexpr MediumTraits kTraits = kPorousTraits;

  PorousKernel() : MediumKernel<Real>({.time = 1.7, .face_values = 96, .varying_values = 8}) {}

  template <class Row>
  [[gnu::always_inline]] static void update(const Row& row, int i, const Slopes<Real>& g) {
    auto frame = row.move_frame(i, g);
    const auto change = isotropic_stress_change(row, i, frame);
    row.add_stress(i, change, frame);
    update_pores(row, i, g, frame.dilatation, frame.next);
    row.template finish<kFrame>(i, change, frame.dilatation, frame.next);
  }

  Equations<Real> equations(const ElementKind& kind) const override {
    return equations_for<Real, PorousKernel>(kind);
  }

  int constants(const Scheme& scheme) const override {
    return kPoreConstants + scheme.predictor_depth + 2;
  }
  void allocate(Batch<Real>& batch, const Scheme& /*scheme*/) const override {
    batch.first_decay = batch.first_constant + kPoreConstants;
  }

  void fill(const BatchLane<Real>& lane) const override {
    const Batch<Real>& batch = lane.batch;
    const int all =
        batch.media_stride > 0 ? batch.media_stride : static_cast<int>(batch.media.size());
    lane.for_media([&](const Medium& medium, Vector* coefficients) {
      const Pores& pores = *medium.pores;
      const double inertia = pores.reduced_inertia(medium.rho);
      Vector* constants = coefficients + batch.first_constant;
      lane.set(coefficients[kLambda], pores.lambda);
      lane.set(coefficients[kMu], pores.mu);
      lane.set(constants[kBiotModulus], pores.modulus);
      lane.set(constants[kBeta], pores.beta);
      lane.set(constants[kRecoil], pores.rho_fluid / medium.rho);
      lane.set(constants[kInverseReducedInertia], 1 / inertia);
      for (int i = batch.first_decay; i < all; ++i)
        lane.set(coefficients[i],
                 decay_moment(i - batch.first_decay, lane.step * pores.drag / inertia));
    });
  }

  /// The frame moves with the mean velocity, and strains under the effective stress.
  Lanes<Real> twice_the_energy(const Batch<Real>& batch, const Lanes<Real>* coefficients,
                               const std::array<Lanes<Real>, kFields>& q) const override {
    const Vector* constants = coefficients + batch.first_constant;
    std::array<Vector, kFields> frame = q;
    Vector sum = q[kSuction] / constants[kBiotModulus] * q[kSuction];
    for (int c = 0; c < 3; ++c) {
      frame[c] = fma(constants[kRecoil], q[kWx + c], q[c]);
      frame[kXx + c] = fnma(constants[kBeta], q[kSuction], q[kXx + c]);
      sum += q[kWx + c] * q[kWx + c] / constants[kInverseReducedInertia];
    }
    return sum + Vector(2) * energy_density(frame.data(), Vector(1) / coefficients[kInverseRho],
                                            coefficients[kLambda], coefficients[kMu]);
  }

 private:
  /// The drag is integrated exactly against a force that is constant over the step, so that it may
  /// be as stiff as it likes. `frame` holds the change that the total momentum has made.
  template <class Row>
  [[gnu::always_inline]] static void update_pores(const Row& row, int i, const Slopes<Real>& g,
                                                  Vector dilatation,
                                                  std::array<Vector, kSolidFields>& frame) {
    const Vector* pores = row.coefficients(i) + row.batch().first_constant;
    const Vector* decay = pores + kPoreConstants + row.moment();
    const Vector* base = row.base(kFluid, i);
    const Vector kept = Row::kOfFaces ? Vector(1) : decay[0];
    const Vector mobility = row.scale() * decay[1] * pores[kInverseReducedInertia];
    const Vector suction =
        row.scale() * pores[kBiotModulus] *
        fma(pores[kBeta], dilatation, row.per_height(i, row.outflow(g.fluid, 0)));
    const auto pull = row.gradient(i, g.fluid, 0);
    std::array<Vector, kFluidFields> next;
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      const Vector force =
          fnma(pores[kRecoil], row.per_height(i, row.outflow(g.frame, c)), pull[c]);
      next[c] = fma(mobility, force, kept * base[c]);
      frame[c] = fnma(pores[kRecoil], next[c] - base[c], frame[c]);
      frame[kXx + c] = fma(pores[kBeta], suction, frame[kXx + c]);
    }
    next[3] = base[3] + suction;
    row.template apply_sponge<kFluid>(i, next);
    row.template store<kFluid>(i, next);
  }
};

}  // namespace

const MediumKernel<TREMULA_REAL>& part_of_medium(
    Listed<Physics::kPorous, MediumKernel<TREMULA_REAL>> /*kind*/) {
  static const PorousKernel<TREMULA_REAL> kKernel;
  return kKernel;
}

}  // namespace tremula
