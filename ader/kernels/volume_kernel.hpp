// The derivatives of a batch's pairs along the local axes, and their traces.
//
// The absorbing layer replaces each derivative g, face terms included, with
//   (g - w) / kappa,   where   dw/dt = d (g - w) / kappa - alpha w.
#pragma once

#include <array>

#include "ader/kernels/equations.hpp"
#include "ader/kernels/line_operator.hpp"

namespace tremula {

template <class Real, int N, bool Terrain>
class VolumeKernel {
 public:
  using Vector = Lanes<Real>;

  explicit VolumeKernel(const SbpOperator& sbp) : line_(sbp) {
    std::copy(sbp.nodes.begin(), sbp.nodes.end(), nodes_.begin());
  }

  /// Derivatives along s are taken for the whole element, along r for a plane and along q for a
  /// row. Each is thus complete before its nodes are overwritten, and the last two stay in L1.
  void stage(const Stage<Real>& stage) const {
    const auto update_row = equations_of<Real>(stage.batch.kind).update_row;
    Derivatives<N * N * N> along_s;
    Derivatives<N * N> along_r;
    Derivatives<N> along_q;
    differentiate<2>(stage, 0, N * N, along_s);
    for (int k = 0; k < N; ++k) {
      differentiate<1>(stage, k * N, N, along_r);
      for (int j = 0; j < N; ++j) {
        const int row = k * N + j;
        differentiate<0>(stage, row, 1, along_q);
        const auto at = [&](const auto& q, const auto& r, const auto& s, int width) {
          return std::array<const Vector*, 3>{q.data(), &r[width * j * N], &s[width * row * N]};
        };
        update_row(stage,
                   {at(along_q.wide, along_r.wide, along_s.wide, kFrameTrace),
                    at(along_q.fluid, along_r.fluid, along_s.fluid, kFluidTrace),
                    at(along_q.wide, along_r.wide, along_s.wide, kCarriedTrace)},
                   j, k, nodes_[k]);
      }
    }
  }

 private:
  using Line = typename LineOperator<Real, N>::Line;
  static constexpr int kFaceNodes = padded<Real>(N * N);
  template <int Axis>
  static constexpr int kStride = Axis == 0 ? 1 : (Axis == 1 ? N : N * N);

  template <int Nodes>
  struct Derivatives {
    std::array<Vector, kCarriedTrace * Nodes> wide;  ///< of a frame, or of what a flow carries
    std::array<Vector, kFluidTrace * Nodes> fluid;
  };

  /// Where the results for one line go. Each pointer is that of its first pair and node.
  struct Outlet {
    Vector* slopes = nullptr;
    Vector* trace = nullptr;  ///< on the lower face; may be null
    int face_size = 0;
    Vector area;
    const Vector* damping = nullptr;  ///< null if there is none
    const Vector* shift = nullptr;
    const Vector* squeeze = nullptr;
    const Vector* memory_base = nullptr;
    const Vector* memory_in = nullptr;
    Vector* memory_out = nullptr;
    Vector scale;
  };

  /// On `count` lines along `Axis`, numbered as the nodes of its faces.
  template <int Axis, class Target>
  [[gnu::always_inline]] void differentiate(const Stage<Real>& stage, int first, int count,
                                            Target& target) const {
    const Physics physics = stage.batch.kind.physics;
    if (!is_fluid(physics)) {
      for (int line = 0; line < count; ++line)
        differentiate_pairs<Axis, kFrame>(stage, first + line, &target.wide[kFrameTrace * line]);
    }
    if (!has_pressure(physics)) return;
    for (int line = 0; line < count; ++line)
      differentiate_pairs<Axis, kFluid>(stage, first + line, &target.fluid[kFluidTrace * line]);
    for (int line = 0; line < count && physics == Physics::kMovingFluid; ++line)
      differentiate_carried<Axis>(stage, first + line, &target.wide[kCarriedTrace * line]);
  }

  template <int Axis>
  [[gnu::always_inline]] static int first_node(int line) {
    return line % kStride<Axis> + line / kStride<Axis> * kStride<Axis> * N;
  }

  template <int Axis, Part Memory, int Length>
  [[gnu::always_inline]] static Outlet outlet_for(const Stage<Real>& stage, int line,
                                                  Vector* slopes, int first_in_trace) {
    const Batch<Real>& batch = stage.batch;
    Outlet outlet;
    outlet.slopes = slopes;
    outlet.face_size = trace_length(batch.kind.physics) * kFaceNodes;
    outlet.area = batch.area[Axis];
    outlet.scale = Vector(stage.scale);
    if (stage.traces != nullptr)
      outlet.trace =
          stage.traces + 2 * Axis * outlet.face_size + first_in_trace * kFaceNodes + line;
    if (batch.damping[Axis].empty()) return outlet;
    const int first = Length * first_node<Axis>(line);
    outlet.damping = batch.damping[Axis].data();
    outlet.shift = batch.shift[Axis].data();
    outlet.squeeze = batch.squeeze[Axis].data();
    outlet.memory_base = &stage.base[Memory + Axis][first];
    outlet.memory_in = &stage.in[Memory + Axis][first];
    outlet.memory_out = &stage.out[Memory + Axis][first];
    return outlet;
  }

  template <int Axis, Part Which>
  [[gnu::always_inline]] void differentiate_pairs(const Stage<Real>& stage, int line,
                                                  Vector* slopes) const {
    constexpr int kWidthOfNode = Which == kFrame ? kSolidFields : kFluidFields;
    constexpr int kLength = Which == kFrame ? kFrameTrace : kFluidTrace;
    const Batch<Real>& batch = stage.batch;
    const int node = first_node<Axis>(line);
    const Outlet outlet = outlet_for < Axis, Which == kFrame ? kFrameMemory : kFluidMemory,
                 kLength > (stage, line, slopes,
                            Which == kFrame ? 0 : first_of_fluid_trace(batch.kind.physics));
    const Vector* q = &stage.in[Which][kWidthOfNode * node];
    const ColumnMetric<Real>* column = Terrain ? &batch.columns[node % (N * N)] : nullptr;
#pragma GCC unroll 1
    for (int pair = 0; pair < kLength / 2; ++pair) {
      static constexpr std::array<std::array<int, 3>, 3> kRows{
          {{kXx, kXy, kXz}, {kXy, kYy, kYz}, {kXz, kYz, kZz}}};
      const std::array<int, 3> row = Which == kFrame ? kRows[pair] : std::array{0, 1, 2};
      const Vector* plain = q + (Which == kFrame ? pair : 3);
      Line values;
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) values[i] = plain[kWidthOfNode * kStride<Axis> * i];
      finish<Axis, kLength, false>(values, outlet, 2 * pair);
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i)
        values[i] = flux<Axis>(q + kWidthOfNode * kStride<Axis> * i, row, column, i);
      finish<Axis, kLength, true>(values, outlet, 2 * pair + 1);
    }
  }

  template <int Axis>
  [[gnu::noinline]] void differentiate_carried(const Stage<Real>& stage, int line,
                                               Vector* slopes) const {
    const int node = first_node<Axis>(line);
    const Outlet outlet =
        outlet_for<Axis, kCarriedMemory, kCarriedTrace>(stage, line, slopes, kFluidTrace);
#pragma GCC unroll 1
    for (int f = 0; f < kFluidFields; ++f) {
      const Vector* q = &stage.in[kFluid][kFluidFields * node + f];
      const Vector* carrier = &stage.batch.carriers[6 * node + 2 * Axis + f / 3];
      Line values;
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) values[i] = q[kFluidFields * kStride<Axis> * i];
      finish<Axis, kCarriedTrace, false>(values, outlet, 2 * f);
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) values[i] *= carrier[6 * kStride<Axis> * i];
      finish<Axis, kCarriedTrace, true>(values, outlet, 2 * f + 1);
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
      return column[kStride<Axis> * i].height * q[row[Axis]];
    } else {
      const Vector s(nodes_[i]);
      return fnma(column->slope(0, s), q[row[0]], fnma(column->slope(1, s), q[row[1]], q[row[2]]));
    }
  }

  template <int Axis, int Length, bool IsFlux>
  [[gnu::always_inline]] void finish(const Line& values, const Outlet& outlet, int c) const {
    constexpr int kStep = Length * kStride<Axis>;
    const auto parts = line_.split(values);
    if (outlet.trace != nullptr) {
      const std::array<Vector, 2> ends = line_.ends(parts);
      Vector* lower = outlet.trace + c * kFaceNodes;
      lower[0] = IsFlux ? ends[0] * outlet.area : ends[0];
      lower[outlet.face_size] = IsFlux ? ends[1] * outlet.area : ends[1];
    }
    Line slopes = line_.derivative(parts);
    if (outlet.damping != nullptr) {
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) {
        const Vector w = outlet.memory_in[kStep * i + c];
        slopes[i] = outlet.squeeze[i] * (slopes[i] - w);
        outlet.memory_out[kStep * i + c] =
            fma(outlet.scale, fms(outlet.damping[i], slopes[i], outlet.shift[i] * w),
                outlet.memory_base[kStep * i + c]);
      }
    }
#pragma GCC unroll 9
    for (int i = 0; i < N; ++i) outlet.slopes[kStep * i + c] = slopes[i];
  }

  LineOperator<Real, N> line_;
  std::array<Real, N> nodes_{};
};

}  // namespace tremula
