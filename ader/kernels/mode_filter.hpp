// Next to a source the velocity is kept free of its highest modes, which the source's near field
// would set creeping. Removing them from every stage is the Galerkin scheme on the smaller space.
#pragma once

#include <vector>

#include "ader/elements/medium_mesh.hpp"
#include "ader/kernels/batch.hpp"
#include "curvilinear/highest_mode.hpp"

namespace tremula {

template <class Real>
class ModeFilter {
 public:
  using Vector = Lanes<Real>;

  explicit ModeFilter(const MediumMesh& mesh) {
    for (int degree = 1; degree <= kMaxDegree; ++degree) {
      if (!mesh.spares_highest_mode(degree)) continue;
      const HighestMode mode = highest_mode(mesh.sbp(degree));
      modes_[degree].values.assign(mode.values.begin(), mode.values.end());
      modes_[degree].probe.assign(mode.probe.begin(), mode.probe.end());
    }
  }

  /// Acts on the lanes in which `mask` is 1, and leaves those with 0 as they are.
  void apply(Vector mask, const ElementKind& kind, Unknowns<Real>& unknowns) const {
    if (all(mask == Vector(0))) return;
    // In pores the two velocities share their inertia, so only removing both modes adds no energy.
    for (const auto& [part, width] :
         {std::pair(kFrame, kSolidFields), std::pair(kFluid, kFluidFields)}) {
      if (part == kFluid && !has_pores(kind.physics)) break;
      for (int axis = 0; axis < 3; ++axis) {
        const Mode& mode = modes_[kind.degrees.along(axis)];
        if (mode.values.empty()) continue;
        const int stride = kind.degrees.stride(axis);
        const int n = kind.degrees.line_nodes(axis);
        for (int line = 0; line < kind.degrees.face_nodes(axis); ++line)
          apply_to_line(mode, mask,
                        &unknowns[part][width * (line % stride + line / stride * stride * n)],
                        width * stride);
      }
    }
  }

 private:
  struct Mode {
    std::vector<Real> values;
    std::vector<Real> probe;
  };

  static void apply_to_line(const Mode& mode, Vector mask, Vector* q, int stride) {
    const int n = static_cast<int>(mode.values.size());
    std::array<Vector, 3> amplitude{Vector(0), Vector(0), Vector(0)};
    for (int i = 0; i < n; ++i) {
#pragma GCC unroll 3
      for (int c = 0; c < 3; ++c)
        amplitude[c] = fma(Vector(mode.probe[i]), q[stride * i + c], amplitude[c]);
    }
    for (int i = 0; i < n; ++i) {
      const Vector value = mask * Vector(mode.values[i]);
#pragma GCC unroll 3
      for (int c = 0; c < 3; ++c) q[stride * i + c] = fnma(value, amplitude[c], q[stride * i + c]);
    }
  }

  std::array<Mode, kMaxDegree + 1> modes_;  ///< by degree; empty for one that is left alone
};

}  // namespace tremula
