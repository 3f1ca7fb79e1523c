// The derivatives of a batch's pairs along the local axes, and their traces.
//
// The absorbing layer replaces each derivative g, face terms included, with
//   (g - w) / kappa,   where   dw/dt = d (g - w) / kappa - alpha w.
#pragma once

#include <array>

#include "ader/kernels/kernels.hpp"
#include "ader/kernels/line_operator.hpp"
#include "ader/kernels/medium_kernel.hpp"

namespace tremula {

/// The lines that it works on have N nodes.
template <class Real, int N, bool Terrain, class Operator>
class VolumeKernel {
 public:
  using Vector = Lanes<Real>;

  explicit VolumeKernel(const SbpOperator& sbp) : line_(sbp) {
    std::copy(sbp.nodes.begin(), sbp.nodes.end(), nodes_.begin());
  }

  [[gnu::noinline]] void along_s(const Stage<Real>& stage, const AxisSlopes<Real>& slopes) const {
    const int plane = stage.batch.kind.degrees.face_nodes(2);
    differentiate<2>(stage, 0, plane, plane, slopes);
  }

  /// Derivatives along s are taken for the whole element, along r for a plane and along q for a
  /// row. Each is thus complete before its nodes are overwritten, and the last two stay in L1.
  void stage(const Stage<Real>& stage, const LineKernels<Real>& vertical) const {
    const auto update_row = kernel_of(stage.batch).equations(stage.batch.kind).update_row;
    Derivatives<N * N*(kMaxDegree + 1)> along_s;
    Derivatives<N * N> along_r;
    Derivatives<N> along_q;
    vertical.along_s(stage, along_s.room());
    const std::vector<Real>& heights = vertical.weights().nodes;
    const int planes = static_cast<int>(heights.size());
    for (int k = 0; k < planes; ++k) {
      differentiate<1>(stage, k * N, N, N, along_r.room());
      for (int j = 0; j < N; ++j) {
        const int row = k * N + j;
        differentiate<0>(stage, row, 1, 1, along_q.room());
        const auto at = [&](const auto& q, const auto& r, const auto& s, int width) {
          return std::array<const Vector*, 3>{q.data(), &r[width * j * N],
                                              &s[width * (j * N * planes + k)]};
        };
        update_row(stage,
                   {at(along_q.wide, along_r.wide, along_s.wide, kFrameTrace),
                    at(along_q.fluid, along_r.fluid, along_s.fluid, kFluidTrace),
                    at(along_q.wide, along_r.wide, along_s.wide, kCarriedTrace)},
                   j, k, heights[k]);
      }
    }
  }

 private:
  using Line = typename Operator::Line;

  template <int Nodes>
  struct Derivatives {
    std::array<Vector, kCarriedTrace * Nodes> wide;
    std::array<Vector, kFluidTrace * Nodes> fluid;

    AxisSlopes<Real> room() { return {wide.data(), fluid.data()}; }
  };

  /// Where the results for one line go. Each pointer is that of its first pair and node.
  struct LineTargets {
    Vector* slopes = nullptr;
    Vector* trace = nullptr;  ///< on the lower face; may be null
    std::ptrdiff_t face_size = 0;
    std::ptrdiff_t memory_step = 0;  ///< from node to node
    Vector area;
    const Vector* damping = nullptr;  ///< null if there is none
    const Vector* shift = nullptr;
    const Vector* inverse_stretch = nullptr;
    const Vector* memory_base = nullptr;
    const Vector* memory_in = nullptr;
    Vector* memory_out = nullptr;
    Vector scale;
  };

  /// On `count` lines along `Axis`, numbered as the nodes of its faces. Their nodes lie `stride`
  /// apart, which is known when compiling for all but s.
  template <int Axis>
  [[gnu::always_inline]] void differentiate(const Stage<Real>& stage, int first, int count,
                                            std::ptrdiff_t stride, AxisSlopes<Real> target) const {
    const Batch<Real>& batch = stage.batch;
    constexpr int kApart = Axis == 2 ? N : 1;  // the first slopes of two lines
    if (batch.widths[kFrame] > 0) {
      for (int line = 0; line < count; ++line)
        differentiate_pairs<Axis, kFrame>(stage, first + line, stride,
                                          &target.wide[kFrameTrace * kApart * line]);
    }
    if (batch.widths[kFluid] == 0) return;
    for (int line = 0; line < count; ++line)
      differentiate_pairs<Axis, kFluid>(stage, first + line, stride,
                                        &target.fluid[kFluidTrace * kApart * line]);
    for (int line = 0; line < count && !batch.carriers.empty(); ++line)
      differentiate_carried<Axis>(stage, first + line, stride,
                                  &target.wide[kCarriedTrace * kApart * line]);
  }

  template <int Axis>
  [[gnu::always_inline]] static int first_node(int line) {
    return Axis == 0 ? line * N : (Axis == 1 ? line % N + line / N * N * N : line);
  }

  template <int Axis, Part Memory, int Length>
  [[gnu::always_inline]] static LineTargets targets_of(const Stage<Real>& stage, int line,
                                                       std::ptrdiff_t stride, Vector* slopes,
                                                       int first_in_trace) {
    const Batch<Real>& batch = stage.batch;
    LineTargets targets;
    targets.slopes = slopes;
    targets.memory_step = Length * stride;
    targets.area = batch.area[Axis];
    targets.scale = Vector(stage.scale);
    if (stage.traces != nullptr) {
      const TraceLayout<Real>& layout = batch.trace_layout;
      targets.face_size = layout.size(2 * Axis);
      targets.trace = stage.traces + layout.start(2 * Axis) + layout.length * line + first_in_trace;
    }
    if (batch.damping[Axis].empty()) return targets;
    const int first = Length * first_node<Axis>(line);
    targets.damping = batch.damping[Axis].data();
    targets.shift = batch.shift[Axis].data();
    targets.inverse_stretch = batch.inverse_stretch[Axis].data();
    targets.memory_base = &stage.base[Memory + Axis][first];
    targets.memory_in = &stage.in[Memory + Axis][first];
    targets.memory_out = &stage.out[Memory + Axis][first];
    return targets;
  }

  template <int Axis, Part Which>
  [[gnu::always_inline]] void differentiate_pairs(const Stage<Real>& stage, int line,
                                                  std::ptrdiff_t stride, Vector* slopes) const {
    constexpr int kWidthOfNode = Which == kFrame ? kSolidFields : kFluidFields;
    constexpr int kLength = Which == kFrame ? kFrameTrace : kFluidTrace;
    const Batch<Real>& batch = stage.batch;
    const int node = first_node<Axis>(line);
    constexpr Part kMemory = Which == kFrame ? kFrameMemory : kFluidMemory;
    const LineTargets targets = targets_of<Axis, kMemory, kLength>(
        stage, line, stride, slopes, Which == kFluid && batch.widths[kFrame] > 0 ? kFrameTrace : 0);
    const Vector* q = &stage.in[Which][kWidthOfNode * node];
    const ColumnMetric<Real>* column =
        Terrain ? &batch.columns[Axis == 2 ? line : node % (N * N)] : nullptr;
#pragma GCC unroll 1
    for (int pair = 0; pair < kLength / 2; ++pair) {
      const std::array<int, 3> row = Which == kFrame ? kStressRows[pair] : std::array{0, 1, 2};
      const Vector* plain = q + (Which == kFrame ? pair : 3);
      Line values;
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) values[i] = plain[kWidthOfNode * stride * i];
      finish<Axis, kLength, false>(values, targets, 2 * pair);
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i)
        values[i] = flux<Axis>(q + kWidthOfNode * stride * i, row, column, i);
      finish<Axis, kLength, true>(values, targets, 2 * pair + 1);
    }
  }

  template <int Axis>
  [[gnu::noinline]] void differentiate_carried(const Stage<Real>& stage, int line,
                                               std::ptrdiff_t given_stride, Vector* slopes) const {
    const std::ptrdiff_t stride = Axis == 0 ? 1 : (Axis == 1 ? N : given_stride);
    const int node = first_node<Axis>(line);
    const LineTargets targets =
        targets_of<Axis, kCarriedMemory, kCarriedTrace>(stage, line, stride, slopes, kFluidTrace);
#pragma GCC unroll 1
    for (int f = 0; f < kFluidFields; ++f) {
      const Vector* q = &stage.in[kFluid][kFluidFields * node + f];
      const Vector* carrier = &stage.batch.carriers[6 * node + 2 * Axis + f / 3];
      Line values;
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) values[i] = q[kFluidFields * stride * i];
      finish<Axis, kCarriedTrace, false>(values, targets, 2 * f);
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) values[i] *= carrier[6 * stride * i];
      finish<Axis, kCarriedTrace, true>(values, targets, 2 * f + 1);
    }
  }

  /// The vector with the components `row` through the area along `Axis`, without the batch's
  /// constant factor, at node i of a line.
  template <int Axis>
  [[gnu::always_inline]] Vector flux(const Vector* q, const std::array<int, 3>& row,
                                     const ColumnMetric<Real>* column, int i) const {
    if constexpr (!Terrain) {
      return q[row[Axis]];
    } else if constexpr (Axis < 2) {
      return column[(Axis == 0 ? 1 : N) * i].height * q[row[Axis]];
    } else {
      const Vector s(nodes_[i]);
      return fnma(column->slope(0, s), q[row[0]], fnma(column->slope(1, s), q[row[1]], q[row[2]]));
    }
  }

  template <int Axis, int Length, bool IsFlux>
  [[gnu::always_inline]] void finish(const Line& values, const LineTargets& targets, int c) const {
    const std::ptrdiff_t step = targets.memory_step;
    const auto& parts = line_.split(values);
    if (targets.trace != nullptr) {
      const std::array<Vector, 2> ends = line_.ends(parts);
      Vector* lower = targets.trace + c;
      lower[0] = IsFlux ? ends[0] * targets.area : ends[0];
      lower[targets.face_size] = IsFlux ? ends[1] * targets.area : ends[1];
    }
    Line slopes = line_.derivative(parts);
    if (targets.damping != nullptr) {
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) {
        const Vector w = targets.memory_in[step * i + c];
        slopes[i] = targets.inverse_stretch[i] * (slopes[i] - w);
        targets.memory_out[step * i + c] =
            fma(targets.scale, fms(targets.damping[i], slopes[i], targets.shift[i] * w),
                targets.memory_base[step * i + c]);
      }
    }
#pragma GCC unroll 9
    for (int i = 0; i < N; ++i) targets.slopes[Length * (Axis == 1 ? N : 1) * i + c] = slopes[i];
  }

  Operator line_;
  std::array<Real, N> nodes_{};
};

}  // namespace tremula
