#pragma once

#include <array>

#include "ader/kernels/batch.hpp"

namespace tremula {

/// Applies one N x N matrix along each axis of a face's trace, with a row of nodes in the lanes.
template <class Real, int N>
class MortarKernel {
 public:
  using Vector = Lanes<Real>;

  /// `matrices` holds one for each half of an axis. Either plain fields or fluxes are divided by 4.
  MortarKernel(const std::array<std::vector<double>, 2>& matrices, bool quarter_fluxes) {
    for (int half = 0; half < 2; ++half) {
      columns_[half] = LaneArray<Real>(N * kRowVectors);
      for (int i = 0; i < N; ++i) {
        for (int j = 0; j < N; ++j) {
          rows_[half][i][j] = matrices[half][i * N + j];
          scalars(&columns_[half][j * kRowVectors])[i] = matrices[half][i * N + j];
        }
      }
    }
    factors_[quarter_fluxes ? 1 : 0] = 0.25;
  }

  template <bool Add>
  void apply(const Vector* from, int length, int quarter, Vector* to) const {
    // Rows are stored over each other's padding, in ascending order, so the last leaves zeros.
    std::array<std::array<Vector, kFaceVectors + kRowVectors>, kLongestTrace> results;
    for (int c = 0; c < length; ++c) {
      results[c][kFaceVectors - 1] = Vector(0);
      std::array<std::array<Vector, N>, kRowVectors> halfway;
      for (int part = 0; part < kRowVectors; ++part) {
        halfway[part] = along_rows(scalars(from + c * kFaceVectors), quarter % 2, part);
      }
      for (int j = 0; j < N; ++j) {
        for (int part = 0; part < kRowVectors; ++part) {
          Vector sum(0);
#pragma GCC unroll 9
          for (int m = 0; m < N; ++m)
            sum = fma(Vector(rows_[quarter / 2][j][m]), halfway[part][m], sum);
          sum.store_unaligned(scalars(results[c].data()) + j * N + part * kWidth<Real>);
        }
      }
    }
    for (int c = 0; c < length; ++c) {
      for (int v = 0; v < kFaceVectors; ++v) {
        Vector& target = to[c * kFaceVectors + v];
        target = fma(Vector(factors_[c % 2]), results[c][v], Add ? target : Vector(0));
      }
    }
  }

 private:
  static constexpr int kRowVectors = padded<Real>(N) / kWidth<Real>;
  static constexpr int kFaceVectors = padded<Real>(N * N) / kWidth<Real>;

  [[gnu::always_inline]] std::array<Vector, N> along_rows(const Real* values, int half,
                                                          int part) const {
    std::array<Vector, N> rows;
#pragma GCC unroll 9
    for (int j = 0; j < N; ++j) {
      rows[j] = Vector(0);
#pragma GCC unroll 9
      for (int m = 0; m < N; ++m)
        rows[j] = fma(Vector(values[j * N + m]), columns_[half][m * kRowVectors + part], rows[j]);
    }
    return rows;
  }

  std::array<std::array<std::array<Real, N>, N>, 2> rows_{};
  std::array<LaneArray<Real>, 2> columns_;
  std::array<Real, 2> factors_{1, 1};
};

}  // namespace tremula
