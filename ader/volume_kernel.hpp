// The split form on a batch, with F_k = sigma a_k and a_k the area vectors:
//   rho J dv/dt = sum_k d_k F_k,        J d sigma/dt = C : sum_k sym(a_k (x) d_k v).
// The absorbing layer replaces each derivative g = (d_k v, d_k F_k), face terms included, with
//   g - w,   where   dw/dt = d (g - w) - alpha w.
#pragma once

#include <array>

#include "ader/batch.hpp"
#include "ader/line_operator.hpp"
#include "curvilinear/cell.hpp"

namespace tremula {

template <class Real, int N, bool Terrain>
class VolumeKernel {
 public:
  using Vector = Lanes<Real>;

  explicit VolumeKernel(const SbpOperator& sbp) : line_(sbp) {
    for (int i = 0; i < N; ++i) {
      nodes_[i] = sbp.nodes[i];
      lift_[i] = {static_cast<Real>(sbp.lift[0][i]), static_cast<Real>(sbp.lift[1][i])};
    }
  }

  /// Derivatives along s are taken for the whole element, along r for a plane and along q for a
  /// row. Each is thus complete before its nodes are overwritten, and the last two stay in L1.
  void stage(const Batch<Real>& batch, const Unknowns<Real>& in, Unknowns<Real>& out, Real scale,
             Vector* traces) const {
    const Stage stage{batch, in, out, Vector(scale), traces};
    std::array<Vector, kTraceFields * N * N * N> along_s;
    std::array<Vector, kTraceFields * N * N> along_r;
    std::array<Vector, kTraceFields * N> along_q;
    differentiate<2>(stage, 0, N * N, along_s.data());
    for (int k = 0; k < N; ++k) {
      differentiate<1>(stage, k * N, N, along_r.data());
      for (int j = 0; j < N; ++j) {
        const int row = k * N + j;
        differentiate<0>(stage, row, 1, along_q.data());
        const Row target = row_of(batch, out, j, k);
        for (int i = 0; i < N; ++i) {
          update(batch, target, i, stage.scale,
                 {&along_q[kTraceFields * i], &along_r[kTraceFields * (j * N + i)],
                  &along_s[kTraceFields * (row * N + i)]});
        }
      }
    }
  }

  void lift(Batch<Real>& batch, const Vector* fluctuations, Vector scale) const {
    std::array<Vector, 3> inverse_area;
    for (int axis = 0; axis < 3; ++axis) inverse_area[axis] = Vector(1) / batch.area[axis];
    for (int k = 0; k < N; ++k) {
      for (int j = 0; j < N; ++j) {
        const Row target = row_of(batch, batch.unknowns, j, k);
        for (int i = 0; i < N; ++i) {
          const std::array index{i, j, k};
          const std::array face_node{k * N + j, k * N + i, j * N + i};
          std::array<std::array<Vector, kTraceFields>, 3> g;
#pragma GCC unroll 3
          for (int axis = 0; axis < 3; ++axis) {
            const Vector* lower = fluctuations + 2 * axis * kFaceSize + face_node[axis];
            std::array weight{Vector(lift_[index[axis]][0]), Vector(lift_[index[axis]][1])};
#pragma GCC unroll 6
            for (int c = 0; c < kTraceFields; ++c) {
              if (c == 3) weight = {weight[0] * inverse_area[axis], weight[1] * inverse_area[axis]};
              g[axis][c] = fma(weight[0], lower[c * kFaceNodes],
                               weight[1] * lower[kFaceSize + c * kFaceNodes]);
            }
            if (batch.damping[axis].empty()) continue;
            Vector* memory = &batch.unknowns.memory[axis][kTraceFields * ((k * N + j) * N + i)];
            const Vector gain = scale * batch.damping[axis][index[axis]];
#pragma GCC unroll 6
            for (int c = 0; c < kTraceFields; ++c) memory[c] = fma(gain, g[axis][c], memory[c]);
          }
          update(batch, target, i, scale, {g[0].data(), g[1].data(), g[2].data()});
        }
      }
    }
  }

 private:
  using Line = typename LineOperator<Real, N>::Line;
  static constexpr int kFaceNodes = padded<Real>(N * N);
  static constexpr int kFaceSize = kTraceFields * kFaceNodes;

  struct Stage {
    const Batch<Real>& batch;
    const Unknowns<Real>& in;
    Unknowns<Real>& out;
    Vector scale;
    Vector* traces;
  };

  struct Row {
    const Vector* base;
    Vector* out;
    const NodeMedium<Real>* media;
    int media_stride;
    const ColumnMetric<Real>* columns;
    Vector s;
  };

  [[gnu::always_inline]] Row row_of(const Batch<Real>& batch, Unknowns<Real>& out, int j,
                                    int k) const {
    const int first = (k * N + j) * N;
    const int stride = batch.media.size() > 1 ? 1 : 0;
    return {&batch.unknowns.state[kFields * first],
            &out.state[kFields * first],
            &batch.media[stride * first],
            stride,
            Terrain ? &batch.columns[j * N] : nullptr,
            Vector(nodes_[k])};
  }

  [[gnu::always_inline]] static Vector slope(const ColumnMetric<Real>& column, int axis, Vector s) {
    return fma(s, column.height_slope[axis], column.bottom_slope[axis]);
  }

  /// Component c of F along `Axis`, without the batch's constant area, at node i of a line.
  template <int Axis>
  [[gnu::always_inline]] Vector force(const Vector* q, int c, const ColumnMetric<Real>* column,
                                      int i) const {
    const Vector stress = q[stress_field(c, Axis)];
    if constexpr (!Terrain) {
      return stress;
    } else if constexpr (Axis < 2) {
      return column[Axis == 0 ? i : i * N].height * stress;
    } else {
      const Vector s(nodes_[i]);
      return fnma(slope(*column, 0, s), q[stress_field(c, 0)],
                  fnma(slope(*column, 1, s), q[stress_field(c, 1)], stress));
    }
  }

  /// The derivatives of v and F on `count` lines along `Axis`, numbered as the nodes of its faces.
  template <int Axis>
  [[gnu::always_inline]] void differentiate(const Stage& stage, int first, int count,
                                            Vector* g) const {
    const bool damped = !stage.batch.damping[Axis].empty();
    for (int line = 0; line < count; ++line) {
      if (damped) {
        differentiate_line<Axis, true>(stage, first + line, g + kTraceFields * line);
      } else {
        differentiate_line<Axis, false>(stage, first + line, g + kTraceFields * line);
      }
    }
  }

  template <int Axis, bool Damped>
  [[gnu::always_inline]] void differentiate_line(const Stage& stage, int line,
                                                 Vector* __restrict g) const {
    constexpr int kStride = Axis == 0 ? 1 : (Axis == 1 ? N : N * N);
    const int node = line % kStride + line / kStride * kStride * N;
    const Batch<Real>& batch = stage.batch;
    const Vector* q = &stage.in.state[kFields * node];
    const ColumnMetric<Real>* column = Terrain ? &batch.columns[node % (N * N)] : nullptr;
    Vector* const traces = stage.traces;
    const Vector* damping = batch.damping[Axis].data();
    const Vector* memory_base = batch.unknowns.memory[Axis].data();
    const Vector* memory_in = stage.in.memory[Axis].data();
    Vector* memory_out = stage.out.memory[Axis].data();
    const Vector* shift = batch.shift[Axis].data();
    const Vector scale = stage.scale;
#pragma GCC unroll 6
    for (int c = 0; c < kTraceFields; ++c) {
      Line values;
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) {
        const Vector* at = q + kFields * kStride * i;
        values[i] = c < 3 ? at[c] : force<Axis>(at, c - 3, column, i);
      }
      const auto parts = line_.split(values);
      if (traces != nullptr) {
        const std::array<Vector, 2> ends = line_.ends(parts);
        Vector* lower = traces + 2 * Axis * kFaceSize + c * kFaceNodes + line;
        lower[0] = c < 3 ? ends[0] : ends[0] * batch.area[Axis];
        lower[kFaceSize] = c < 3 ? ends[1] : ends[1] * batch.area[Axis];
      }
      Line slopes = line_.derivative(parts);
#pragma GCC unroll 9
      for (int i = 0; i < N; ++i) {
        if constexpr (Damped) {
          const int at = kTraceFields * (node + kStride * i) + c;
          const Vector w = memory_in[at];
          slopes[i] -= w;
          memory_out[at] = fma(scale, fms(damping[i], slopes[i], shift[i] * w), memory_base[at]);
        }
        g[kTraceFields * kStride * i + c] = slopes[i];
      }
    }
  }

  /// The pointwise equations at node i of a row, from the derivatives along the three axes.
  [[gnu::always_inline]] static void update(const Batch<Real>& batch, const Row& row, int i,
                                            Vector scale, const std::array<const Vector*, 3>& g) {
    const std::array<Vector, 3>& inverse = batch.inverse_size;
    const NodeMedium<Real>& medium = row.media[row.media_stride * i];
    const Vector inverse_height = Terrain ? row.columns[i].inverse_height : inverse[2];
    const Vector mobility =
        Terrain ? scale * medium.inverse_rho * inverse_height : scale * medium.inverse_rho;
    const Vector* base = row.base + kFields * i;
    std::array<Vector, kFields> next;
    std::array<std::array<Vector, 3>, 3> gradient;  // d v_c / d x_axis
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      const Vector vertical = Terrain ? g[2][3 + c] : g[2][3 + c] * inverse[2];
      next[c] = fma(mobility, fma(g[0][3 + c], inverse[0], fma(g[1][3 + c], inverse[1], vertical)),
                    base[c]);
      gradient[c][2] = g[2][c] * inverse_height;
#pragma GCC unroll 2
      for (int axis = 0; axis < 2; ++axis) {
        gradient[c][axis] = g[axis][c] * inverse[axis];
        if constexpr (Terrain)
          gradient[c][axis] =
              fnma(slope(row.columns[i], axis, row.s), gradient[c][2], gradient[c][axis]);
      }
    }
    const Vector mu = scale * medium.mu;
    const Vector pressure =
        scale * medium.lambda * (gradient[0][0] + gradient[1][1] + gradient[2][2]);
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      const int a = (c + 1) % 3;
      const int b = (c + 2) % 3;
      next[kXx + c] = base[kXx + c] + fma(mu + mu, gradient[c][c], pressure);
      next[kYz + c] = fma(mu, gradient[a][b] + gradient[b][a], base[kYz + c]);
    }
#pragma GCC unroll 9
    for (int field = 0; field < kFields; ++field) row.out[kFields * i + field] = next[field];
  }

  LineOperator<Real, N> line_;
  std::array<Real, N> nodes_{};
  std::array<std::array<Real, 2>, N> lift_{};
};

}  // namespace tremula
