// Compiled once for each precision, with TREMULA_REAL as its type.
#include "ader/kernels/row_equations.hpp"

namespace tremula {
namespace {

template <class Real, Physics Medium, bool Terrain, bool Lossy>
[[gnu::flatten]] void update_row(const Stage<Real>& stage, const Slopes<Real>& first, int j, int k,
                                 Real s) {
  const RowEquations<Real, Medium, Terrain, Lossy, false> row(stage, j, k, s);
  Slopes<Real> slopes = first;
  const int size = stage.batch.size;
  for (int i = 0; i < size; ++i) {
    row.update(i, slopes);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      slopes.frame[axis] += kFrameTrace;
      slopes.fluid[axis] += kFluidTrace;
      slopes.carried[axis] += kCarriedTrace;
    }
  }
}

/// The face terms are part of the derivatives, so the absorbing layer remembers them too.
template <int Count, class Real>
void remember(const Lanes<Real>* slopes, Lanes<Real> gain, Lanes<Real>* memory) {
#pragma GCC unroll 8
  for (int c = 0; c < Count; ++c) memory[c] = fma(gain, slopes[c], memory[c]);
}

template <class Real, Physics Medium, bool Terrain, bool Lossy>
[[gnu::flatten]] void lift(const Stage<Real>& stage, const Lanes<Real>* fluctuations,
                           const LineWeights<Real>& horizontal, const LineWeights<Real>& vertical) {
  using Vector = Lanes<Real>;
  constexpr int kLength = trace_length(Medium);
  constexpr int kFluidPair = first_of_fluid_trace(Medium);
  const Batch<Real>& batch = stage.batch;
  const int n = batch.size;
  const int planes = batch.kind.degrees.line_nodes(2);
  const TraceLayout<Real> layout = batch.trace_layout;
  const std::array lifts{horizontal.lift.data(), horizontal.lift.data(), vertical.lift.data()};
  std::array<Vector, 3> inverse_area;
  std::array<const Vector*, 3> damping{};
  for (int axis = 0; axis < 3; ++axis) {
    inverse_area[axis] = Vector(1) / batch.area[axis];
    if (!batch.damping[axis].empty()) damping[axis] = batch.damping[axis].data();
  }
  for (int k = 0; k < planes; ++k) {
    for (int j = 0; j < n; ++j) {
      const RowEquations<Real, Medium, Terrain, Lossy, true> row(stage, j, k, vertical.nodes[k]);
      for (int i = 0; i < n; ++i) {
        const std::array index{i, j, k};
        const std::array face_node{k * n + j, k * n + i, j * n + i};
        std::array<std::array<Vector, kLength>, 3> g;
        Slopes<Real> slopes{};
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; ++axis) {
          const int stride = layout.field[axis == 2 ? 2 : 0];
          const int face_size = kLength * stride;
          const Vector* lower =
              fluctuations + 2 * axis * kLength * layout.field[0] + face_node[axis];
          const Vector squeeze =
              damping[axis] == nullptr ? Vector(1) : batch.squeeze[axis][index[axis]];
          const std::array plain{squeeze * lifts[axis][index[axis]][0],
                                 squeeze * lifts[axis][index[axis]][1]};
          const std::array flux{plain[0] * inverse_area[axis], plain[1] * inverse_area[axis]};
#pragma GCC unroll 10
          for (int c = 0; c < kLength; ++c, lower += stride) {
            const std::array<Vector, 2>& weight = c % 2 == 0 ? plain : flux;
            g[axis][c] = fma(weight[0], lower[0], weight[1] * lower[face_size]);
          }
          slopes.frame[axis] = g[axis].data();
          slopes.fluid[axis] = g[axis].data() + kFluidPair;
          slopes.carried[axis] = g[axis].data() + kFluidTrace;
          if (damping[axis] == nullptr) continue;
          const Vector gain = Vector(stage.scale) * damping[axis][index[axis]];
          const int node = (k * n + j) * n + i;
          if constexpr (!is_fluid(Medium))
            remember<kFrameTrace, Real>(slopes.frame[axis], gain,
                                        &stage.out[kFrameMemory + axis][kFrameTrace * node]);
          if constexpr (has_pressure(Medium))
            remember<kFluidTrace, Real>(slopes.fluid[axis], gain,
                                        &stage.out[kFluidMemory + axis][kFluidTrace * node]);
          if constexpr (Medium == Physics::kMovingFluid)
            remember<kCarriedTrace, Real>(slopes.carried[axis], gain,
                                          &stage.out[kCarriedMemory + axis][kCarriedTrace * node]);
        }
        row.update(i, slopes);
      }
    }
  }
}

template <class Real, Physics Medium, bool Lossy>
Equations<Real> equations_for(bool is_box) {
  if (is_box) return {update_row<Real, Medium, false, Lossy>, lift<Real, Medium, false, Lossy>};
  return {update_row<Real, Medium, true, Lossy>, lift<Real, Medium, true, Lossy>};
}

}  // namespace

template <class Real>
Equations<Real> equations_of(const ElementKind& kind) {
  const bool is_lossy = kind.loss != Loss::kNone || kind.has_sponge;
  switch (kind.physics) {
    case Physics::kSolid:
      return is_lossy ? equations_for<Real, Physics::kSolid, true>(kind.is_box)
                      : equations_for<Real, Physics::kSolid, false>(kind.is_box);
    case Physics::kFluid:
      return is_lossy ? equations_for<Real, Physics::kFluid, true>(kind.is_box)
                      : equations_for<Real, Physics::kFluid, false>(kind.is_box);
    case Physics::kAnisotropic:
      return equations_for<Real, Physics::kAnisotropic, true>(kind.is_box);
    case Physics::kMovingFluid:
      return equations_for<Real, Physics::kMovingFluid, true>(kind.is_box);
    default:
      return equations_for<Real, Physics::kPorous, true>(kind.is_box);
  }
}

template Equations<TREMULA_REAL> equations_of(const ElementKind&);

}  // namespace tremula
