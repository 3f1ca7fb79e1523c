// Next to a source the velocity is kept free of its highest modes, which the source's near field
// would set creeping. Removing them from every stage is the Galerkin scheme on the smaller space.
#pragma once

#include <vector>

#include "ader/kernels/batch.hpp"
#include "curvilinear/highest_mode.hpp"

namespace tremula {

template <class Real>
class ModeFilter {
 public:
  using Vector = Lanes<Real>;

  explicit ModeFilter(const SbpOperator& sbp) : n_(sbp.size) {
    const HighestMode mode = highest_mode(sbp);
    values_.assign(mode.values.begin(), mode.values.end());
    probe_.assign(mode.probe.begin(), mode.probe.end());
  }

  /// Acts on the lanes in which `mask` is 1, and leaves those with 0 as they are.
  void apply(Vector mask, bool has_pores, Unknowns<Real>& unknowns) const {
    if (all(mask == Vector(0))) return;
    // In pores the two velocities share their inertia, so only removing both modes adds no energy.
    for (const auto& [part, width] :
         {std::pair(kFrame, kSolidFields), std::pair(kFluid, kFluidFields)}) {
      if (part == kFluid && !has_pores) break;
      for (const int stride : {1, n_, n_ * n_}) {
        for (int line = 0; line < n_ * n_; ++line)
          apply_to_line(mask,
                        &unknowns[part][width * (line % stride + line / stride * stride * n_)],
                        width * stride);
      }
    }
  }

 private:
  void apply_to_line(Vector mask, Vector* q, int stride) const {
    std::array<Vector, 3> amplitude{Vector(0), Vector(0), Vector(0)};
    for (int i = 0; i < n_; ++i) {
#pragma GCC unroll 3
      for (int c = 0; c < 3; ++c)
        amplitude[c] = fma(Vector(probe_[i]), q[stride * i + c], amplitude[c]);
    }
    for (int i = 0; i < n_; ++i) {
      const Vector value = mask * Vector(values_[i]);
#pragma GCC unroll 3
      for (int c = 0; c < 3; ++c) q[stride * i + c] = fnma(value, amplitude[c], q[stride * i + c]);
    }
  }

  int n_;
  std::vector<Real> values_;
  std::vector<Real> probe_;
};

}  // namespace tremula
