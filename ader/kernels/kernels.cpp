// Compiled once for each precision, with TREMULA_REAL as its type, so that the two build at once.
#include "ader/kernels/kernels.hpp"

#include <stdexcept>

#include "ader/kernels/volume_kernel.hpp"

namespace tremula {
namespace {

template <class Real, int N, class Operator>
class HornerKernels : public LineKernels<Real> {
 public:
  explicit HornerKernels(const SbpOperator& sbp)
      : LineKernels<Real>(sbp), box_(sbp), terrain_(sbp) {}

  void along_s(const Stage<Real>& stage, const AxisSlopes<Real>& slopes) const override {
    if (stage.batch.kind.is_box) {
      box_.along_s(stage, slopes);
    } else {
      terrain_.along_s(stage, slopes);
    }
  }

  void stage(const Stage<Real>& stage, const LineKernels<Real>& vertical) const override {
    if constexpr (N <= kMinDegree) {
      throw std::logic_error("there are no kernels for so low a horizontal degree");
    } else if (stage.batch.kind.is_box) {
      box_.stage(stage, vertical);
    } else {
      terrain_.stage(stage, vertical);
    }
  }

  void differentiate(int /*axis*/, const Sweep<Real>& /*sweep*/) const override {
    throw std::logic_error("Verlet's predictor needs symmetric nodes");
  }
  void extrapolate(int axis, const Sweep<Real>& sweep) const override {
    differentiate(axis, sweep);
  }

 private:
  VolumeKernel<Real, N, false, Operator> box_;
  VolumeKernel<Real, N, true, Operator> terrain_;
};

template <class Real, int N>
class SymmetricKernels final : public HornerKernels<Real, N, LineOperator<Real, N>> {
 public:
  explicit SymmetricKernels(const SbpOperator& sbp)
      : HornerKernels<Real, N, LineOperator<Real, N>>(sbp), sweeper_(sbp) {}

  void differentiate(int axis, const Sweep<Real>& sweep) const override {
    if (axis == 0) sweeper_.template differentiate<0>(sweep);
    if (axis == 1) sweeper_.template differentiate<1>(sweep);
    if (axis == 2) sweeper_.template differentiate<2>(sweep);
  }

  void extrapolate(int axis, const Sweep<Real>& sweep) const override {
    if (axis == 0) sweeper_.template extrapolate<0>(sweep);
    if (axis == 1) sweeper_.template extrapolate<1>(sweep);
    if (axis == 2) sweeper_.template extrapolate<2>(sweep);
  }

 private:
  Sweeper<Real, N> sweeper_;
};

template <class Real, int N>
std::unique_ptr<LineKernels<Real>> line_kernels_for(NodeSet nodes) {
  const SbpOperator sbp(nodes, N - 1);
  if (nodes == NodeSet::kRadau)
    return std::make_unique<HornerKernels<Real, N, LopsidedLineOperator<Real, N>>>(sbp);
  return std::make_unique<SymmetricKernels<Real, N>>(sbp);
}

}  // namespace

template <class Real>
Kernels<Real>::Kernels(NodeSet nodes) {
  [&]<int... Index>(std::integer_sequence<int, Index...>) {
    ((lines_[Index + 1] = line_kernels_for<Real, Index + 2>(nodes)), ...);
  }
  (std::make_integer_sequence<int, std::min(kMaxDegree, TREMULA_TOP_DEGREE)>());
}

template <class Real>
const LineKernels<Real>& Kernels<Real>::of_degree(int degree) const {
  if (lines_[degree] == nullptr)
    throw std::logic_error("this program was built without the kernels for that degree");
  return *lines_[degree];
}

template <class Real>
void Kernels<Real>::stage(const Stage<Real>& stage) const {
  if (stage.batch.kind.is_bent) throw std::logic_error("a bent element needs Verlet's predictor");
  const Degrees& degrees = stage.batch.kind.degrees;
  of_degree(degrees.horizontal).stage(stage, of_degree(degrees.vertical));
}

template <class Real>
void Kernels<Real>::lift(const Batch<Real>& batch, const Vector* fluctuations, Real scale,
                         Unknowns<Real>& target) const {
  const Degrees& degrees = batch.kind.degrees;
  kernel_of(batch)
      .equations(batch.kind)
      .lift({batch, target, target, target, scale}, fluctuations,
            of_degree(degrees.horizontal).weights(), of_degree(degrees.vertical).weights());
}

template class Kernels<TREMULA_REAL>;

}  // namespace tremula
