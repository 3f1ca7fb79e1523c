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

  PorousKernel() : MediumKernel<Real>({.time = 1.7, .face_values = 96}) {}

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

  void allocate(Batch<Real>& batch, const Scheme& scheme) const override {
    batch.constants = LaneArray<Real>(kPoreConstants);
    batch.compliance = LaneArray<Real>(7 * 7);
    batch.drag_decay = LaneArray<Real>(scheme.predictor_depth + 2);
  }

  void fill(const BatchLane<Real>& lane) const override {
    Batch<Real>& batch = lane.batch;
    const Medium& medium = lane.element.medium(0);
    const Pores& pores = *medium.pores;
    const double inertia = pores.reduced_inertia(medium.rho);
    lane.set(batch.media[kLambda], pores.lambda);
    lane.set(batch.media[kMu], pores.mu);
    lane.set(batch.compliance, inverse(medium.stiffness()));
    lane.set(batch.constants[kBiotModulus], pores.modulus);
    lane.set(batch.constants[kBeta], pores.beta);
    lane.set(batch.constants[kRecoil], pores.rho_fluid / medium.rho);
    lane.set(batch.constants[kInverseReducedInertia], 1 / inertia);
    for (int moment = 0; moment < std::ssize(batch.drag_decay); ++moment)
      lane.set(batch.drag_decay[moment], decay_moment(moment, lane.step * pores.drag / inertia));
  }

  Lanes<Real> twice_the_energy(const Batch<Real>& batch, const Lanes<Real>* coefficients,
                               const std::array<Lanes<Real>, kFields>& q) const override {
    const Vector rho = Vector(1) / coefficients[kInverseRho];
    Vector sum(0);
    for (int c = 0; c < 3; ++c) {
      const Vector mean = fma(batch.constants[kRecoil], q[kWx + c], q[c]);
      sum += rho * mean * mean + q[kWx + c] * q[kWx + c] / batch.constants[kInverseReducedInertia];
    }
    return this->add_twice_the_strain_energy(batch, 7, q, sum);
  }

 private:
  /// The drag is integrated exactly against a force that is constant over the step, so that it may
  /// be as stiff as it likes. `frame` holds the change that the total momentum has made.
  template <class Row>
  [[gnu::always_inline]] static void update_pores(const Row& row, int i, const Slopes<Real>& g,
                                                  Vector dilatation,
                                                  std::array<Vector, kSolidFields>& frame) {
    const Vector* pores = row.batch().constants.data();
    const Vector* decay = &row.batch().drag_decay[row.moment()];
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
