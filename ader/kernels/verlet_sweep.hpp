// The derivatives that one part of a Verlet step needs: those of the velocity, or of the force.
#pragma once

#include <array>

#include "ader/kernels/batch.hpp"
#include "ader/kernels/line_operator.hpp"
#include "ader/kernels/lookahead.hpp"

namespace tremula {

/// The absorbing layer at one node of a line, over a span in which the derivative g is held.
template <class Real>
struct Absorption {
  std::array<Lanes<Real>, 2> slope;   ///< what replaces g, as weights of g and of the memory
  std::array<Lanes<Real>, 2> memory;  ///< that at the span's end, likewise
};

/// The lines along one axis: all of an element's along s, or those of one plane along q or r.
template <class Real>
struct Sweep {
  using Vector = Lanes<Real>;

  int lines = 0;
  const Vector* nodes = nullptr;  ///< the first one's fields
  std::array<int, 3> fields{};
  /// Unless null, the fields are stresses, and the force is that through the terrain's area vector.
  const ColumnMetric<Real>* columns = nullptr;
  Vector* slopes = nullptr;  ///< [node][component]

  /// The traces become `weight` times the lines' ends, and half of `earlier` if there is one.
  Vector* traces = nullptr;
  const Vector* earlier = nullptr;
  std::ptrdiff_t face_size = 0;
  Vector weight;

  Vector* memory = nullptr;  ///< null if the axis is not damped
  const Absorption<Real>* absorption = nullptr;

  Lookahead* lookahead = nullptr;
};

template <class Real, int N>
class Sweeper {
 public:
  using Vector = Lanes<Real>;

  explicit Sweeper(const SbpOperator& sbp) : line_(sbp) {
    std::copy(sbp.nodes.begin(), sbp.nodes.end(), heights_.begin());
  }

  template <int Axis>
  void differentiate(const Sweep<Real>& sweep) const {
    if (sweep.columns == nullptr) {
      sweep.memory == nullptr ? run<Axis, false, false>(sweep) : run<Axis, false, true>(sweep);
    } else {
      sweep.memory == nullptr ? run<Axis, true, false>(sweep) : run<Axis, true, true>(sweep);
    }
  }

  /// Only the traces, of the velocity.
  template <int Axis>
  [[gnu::noinline]] void extrapolate(const Sweep<Real> sweep) const {
    for (int line = 0; line < sweep.lines; ++line) {
#pragma GCC unroll 1
      for (int c = 0; c < 3; ++c) {
        const auto ends = line_.ends(line_.split(values<Axis, false>(sweep, line, c)));
        sweep.traces[kFrameTrace * line + 2 * c] = ends[0];
        sweep.traces[kFrameTrace * line + 2 * c + sweep.face_size] = ends[1];
      }
    }
  }

 private:
  using Line = typename LineOperator<Real, N>::Line;

  template <int Axis>
  [[gnu::always_inline]] static std::ptrdiff_t node_of(const Sweep<Real>& sweep, int line, int i) {
    return Axis == 0 ? line * N + i : line + std::ptrdiff_t{i} * (Axis == 1 ? N : sweep.lines);
  }

  template <int Axis, bool Terrain>
  [[gnu::always_inline]] Line values(const Sweep<Real>& sweep, int line, int c) const {
    Line values;
    const Vector* first = sweep.nodes + kSolidFields * node_of<Axis>(sweep, line, 0);
    const Vector* own = first + sweep.fields[c];
#pragma GCC unroll 9
    for (int i = 0; i < N; ++i) {
      const std::ptrdiff_t offset = kSolidFields * node_of<Axis>(sweep, 0, i);
      values[i] = own[offset];
      if constexpr (Terrain && Axis < 2) {
        values[i] *= sweep.columns[node_of<Axis>(sweep, line, i)].height;
      } else if constexpr (Terrain) {
        const ColumnMetric<Real>& column = sweep.columns[line];
        const Vector s(heights_[i]);
        values[i] = fnma(column.slope(0, s), first[offset + kStressRows[0][c]],
                         fnma(column.slope(1, s), first[offset + kStressRows[1][c]], values[i]));
      }
    }
    return values;
  }

  /// The sweep is a copy, so that no store can seem to change it.
  template <int Axis, bool Terrain, bool Damped>
  [[gnu::noinline]] void run(const Sweep<Real> sweep) const {
    for (int line = 0; line < sweep.lines; ++line) {
      const std::ptrdiff_t first = node_of<Axis>(sweep, line, 0);
#pragma GCC unroll 1
      for (int c = 0; c < 3; ++c) {
        sweep.lookahead->advance();
        const auto parts = line_.split(values<Axis, Terrain>(sweep, line, c));
        const auto ends = line_.ends(parts);
#pragma GCC unroll 2
        for (int side = 0; side < 2; ++side) {
          const std::ptrdiff_t at = kFrameTrace * line + 2 * c + side * sweep.face_size;
          Vector trace = sweep.weight * ends[side];
          if (sweep.earlier != nullptr) trace = fma(Vector(0.5), sweep.earlier[at], trace);
          sweep.traces[at] = trace;
        }
        const Line slopes = line_.derivative(parts);
        Vector* const out = sweep.slopes + 3 * first + c;
#pragma GCC unroll 9
        for (int i = 0; i < N; ++i) {
          const std::ptrdiff_t offset = node_of<Axis>(sweep, 0, i);
          Vector slope = slopes[i];
          if constexpr (Damped) {
            const Absorption<Real>& layer = sweep.absorption[i];
            Vector& memory = sweep.memory[kFrameTrace * (first + offset) + 2 * c];
            const Vector before = memory;
            memory = fma(layer.memory[0], slope, layer.memory[1] * before);
            slope = fma(layer.slope[0], slope, layer.slope[1] * before);
          }
          out[3 * offset] = slope;
        }
      }
    }
  }

  LineOperator<Real, N> line_;
  std::array<Real, N> heights_{};
};

}  // namespace tremula
