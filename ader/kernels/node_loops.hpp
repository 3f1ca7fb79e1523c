// The loops that apply a medium's equations to the nodes. `Medium` has the constant `kTraits`, and
//   static void update(const RowEquations& row, int i, const Slopes& slopes).
#pragma once

#include "ader/kernels/row_equations.hpp"

namespace tremula {

template <class Real, class Medium, bool Terrain, bool Lossy>
[[gnu::flatten]] void update_row(const Stage<Real>& stage, const Slopes<Real>& first, int j, int k,
                                 Real s) {
  const RowEquations<Real, Medium::kTraits, Terrain, Lossy, false> row(stage, j, k, s);
  Slopes<Real> slopes = first;
  const int size = stage.batch.size;
  const int planes = stage.batch.kind.degrees.line_nodes(2);
  for (int i = 0; i < size; ++i) {
    Medium::update(row, i, slopes);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      const int nodes = axis == 2 ? planes : 1;
      slopes.frame[axis] += kFrameTrace * nodes;
      slopes.fluid[axis] += kFluidTrace * nodes;
      slopes.carried[axis] += kCarriedTrace * nodes;
    }
  }
}

/// The face terms are part of the derivatives, so the absorbing layer remembers them too.
template <int Count, class Real>
void remember_slopes(const Lanes<Real>* slopes, Lanes<Real> gain, Lanes<Real>* memory) {
#pragma GCC unroll 8
  for (int c = 0; c < Count; ++c) memory[c] = fma(gain, slopes[c], memory[c]);
}

template <class Real, class Medium, bool Terrain, bool Lossy>
[[gnu::flatten]] void lift_faces(const Stage<Real>& stage, const Lanes<Real>* fluctuations,
                                 const LineWeights<Real>& horizontal,
                                 const LineWeights<Real>& vertical) {
  using Vector = Lanes<Real>;
  constexpr int kLength = trace_length(Medium::kTraits);
  constexpr int kFluidPair = first_of_fluid_trace(Medium::kTraits);
  const Batch<Real>& batch = stage.batch;
  const int n = batch.size;
  const int planes = batch.kind.degrees.line_nodes(2);
  std::array<const Vector*, kFaces> faces{};
  for (int face = 0; face < kFaces; ++face)
    faces[face] = fluctuations + batch.trace_layout.start(face);
  const std::array lifts{horizontal.lift.data(), horizontal.lift.data(), vertical.lift.data()};
  std::array<Vector, 3> inverse_area;
  std::array<const Vector*, 3> damping{};
  for (int axis = 0; axis < 3; ++axis) {
    inverse_area[axis] = Vector(1) / batch.area[axis];
    if (!batch.damping[axis].empty()) damping[axis] = batch.damping[axis].data();
  }
  for (int k = 0; k < planes; ++k) {
    for (int j = 0; j < n; ++j) {
      const RowEquations<Real, Medium::kTraits, Terrain, Lossy, true> row(stage, j, k,
                                                                          vertical.nodes[k]);
      for (int i = 0; i < n; ++i) {
        const std::array index{i, j, k};
        const std::array face_node{k * n + j, k * n + i, j * n + i};
        std::array<std::array<Vector, kLength>, 3> g;
        Slopes<Real> slopes{};
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; ++axis) {
          const Vector* lower = faces[2 * axis] + kLength * face_node[axis];
          const Vector* upper = faces[2 * axis + 1] + kLength * face_node[axis];
          const Vector inverse_stretch =
              damping[axis] == nullptr ? Vector(1) : batch.inverse_stretch[axis][index[axis]];
          const std::array plain{inverse_stretch * lifts[axis][index[axis]][0],
                                 inverse_stretch * lifts[axis][index[axis]][1]};
          const std::array flux{plain[0] * inverse_area[axis], plain[1] * inverse_area[axis]};
#pragma GCC unroll 10
          for (int c = 0; c < kLength; ++c) {
            const std::array<Vector, 2>& weight = c % 2 == 0 ? plain : flux;
            g[axis][c] = fma(weight[0], lower[c], weight[1] * upper[c]);
          }
          slopes.frame[axis] = g[axis].data();
          slopes.fluid[axis] = g[axis].data() + kFluidPair;
          slopes.carried[axis] = g[axis].data() + kFluidTrace;
          if (damping[axis] == nullptr) continue;
          const Vector gain = Vector(stage.scale) * damping[axis][index[axis]];
          const int node = (k * n + j) * n + i;
          if constexpr (Medium::kTraits.has_frame)
            remember_slopes<kFrameTrace, Real>(slopes.frame[axis], gain,
                                               &stage.out[kFrameMemory + axis][kFrameTrace * node]);
          if constexpr (Medium::kTraits.has_pressure)
            remember_slopes<kFluidTrace, Real>(slopes.fluid[axis], gain,
                                               &stage.out[kFluidMemory + axis][kFluidTrace * node]);
          if constexpr (Medium::kTraits.is_carried)
            remember_slopes<kCarriedTrace, Real>(
                slopes.carried[axis], gain,
                &stage.out[kCarriedMemory + axis][kCarriedTrace * node]);
        }
        Medium::update(row, i, slopes);
      }
    }
  }
}

/// With `Lossy` they serve every element of the medium, and without it those that lose nothing.
template <class Real, class Medium, bool Lossy = true>
Equations<Real> equations_for(const ElementKind& kind) {
  if (kind.is_box)
    return {update_row<Real, Medium, false, Lossy>, lift_faces<Real, Medium, false, Lossy>};
  return {update_row<Real, Medium, true, Lossy>, lift_faces<Real, Medium, true, Lossy>};
}

/// For a common medium, which is worth compiling twice.
template <class Real, class Medium>
Equations<Real> leanest_equations_for(const ElementKind& kind) {
  return kind.loss != Loss::kNone || kind.has_sponge ? equations_for<Real, Medium, true>(kind)
                                                     : equations_for<Real, Medium, false>(kind);
}

}  // namespace tremula
