// Compiled once for each precision, with TREMULA_REAL as its type, so that the two build at once.
#include "ader/kernels/kernels.hpp"

#include <stdexcept>

#include "ader/elements/scheme.hpp"
#include "ader/kernels/mortar_kernel.hpp"
#include "ader/kernels/volume_kernel.hpp"

namespace tremula {
namespace {

template <class Real, int N>
class KernelsOfSize final : public Kernels<Real> {
 public:
  using Vector = Lanes<Real>;

  explicit KernelsOfSize(const SbpOperator& sbp)
      : box_(sbp),
        terrain_(sbp),
        to_quarter_(sbp.to_half, true),
        from_quarter_(sbp.from_half, false) {
    for (int i = 0; i < N; ++i) {
      weights_.nodes.push_back(static_cast<Real>(sbp.nodes[i]));
      weights_.lift.push_back(
          {static_cast<Real>(sbp.lift[0][i]), static_cast<Real>(sbp.lift[1][i])});
    }
  }

  void stage(const Stage<Real>& stage) const override {
    if (stage.batch.kind.is_box) {
      box_.stage(stage);
    } else {
      terrain_.stage(stage);
    }
  }

  void lift(const Batch<Real>& batch, const Vector* fluctuations, Real scale,
            Unknowns<Real>& target) const override {
    equations_of<Real>(batch.kind)
        .lift({batch, target, target, target, scale}, fluctuations, weights_);
  }

  void to_quarter(const Vector* coarse, int length, int quarter, Vector* fine) const override {
    to_quarter_.template apply<false>(coarse, length, quarter, fine);
  }

  void add_from_quarter(const Vector* fine, int length, int quarter,
                        Vector* coarse) const override {
    from_quarter_.template apply<true>(fine, length, quarter, coarse);
  }

 private:
  VolumeKernel<Real, N, false> box_;
  VolumeKernel<Real, N, true> terrain_;
  MortarKernel<Real, N> to_quarter_;
  MortarKernel<Real, N> from_quarter_;
  LineWeights<Real> weights_;
};

template <class Real, int N>
std::unique_ptr<Kernels<Real>> kernels_from(const SbpOperator& sbp) {
  if constexpr (N > std::min(kMaxDegree, TREMULA_TOP_DEGREE) + 1) {
    throw std::logic_error("this program was built without the kernels for that degree");
  } else {
    if (sbp.size == N) return std::make_unique<KernelsOfSize<Real, N>>(sbp);
    return kernels_from<Real, N + 1>(sbp);
  }
}

}  // namespace

template <class Real>
std::unique_ptr<Kernels<Real>> make_kernels(const SbpOperator& sbp) {
  return kernels_from<Real, kMinDegree + 1>(sbp);
}

template std::unique_ptr<Kernels<TREMULA_REAL>> make_kernels(const SbpOperator&);

}  // namespace tremula
