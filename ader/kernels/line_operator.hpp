#pragma once

#include <algorithm>
#include <array>

#include "curvilinear/sbp_operator.hpp"
#include "support/lanes.hpp"

namespace tremula {

/// The derivative and the end values of a line of N nodes. The nodes are symmetric, so each acts
/// separately on the line's even and odd parts, for half the multiplications.
template <class Real, int N>
class LineOperator {
 public:
  using Vector = Lanes<Real>;
  using Line = std::array<Vector, N>;
  static constexpr int kOdd = N / 2;
  static constexpr int kEven = N - kOdd;

  struct Parts {
    std::array<Vector, kEven> even;
    std::array<Vector, kOdd> odd;
  };

  explicit LineOperator(const SbpOperator& sbp) : lower_end_(fold(sbp.extrapolation[0].data())) {
    for (int i = 0; i < kEven; ++i) derivative_[i] = fold(&sbp.derivative[i * N]);
  }

  [[gnu::always_inline]] static Parts split(const Line& line) {
    Parts parts;
#pragma GCC unroll 8
    for (int i = 0; i < kOdd; ++i) {
      parts.even[i] = line[i] + line[N - 1 - i];
      parts.odd[i] = line[i] - line[N - 1 - i];
    }
    if constexpr (kEven > kOdd) parts.even[kOdd] = line[kOdd];
    return parts;
  }

  [[gnu::always_inline]] Line derivative(const Parts& parts) const {
    Line line;
#pragma GCC unroll 8
    for (int i = 0; i < kOdd; ++i) {
      const Vector even = product(derivative_[i].even, parts.even);
      const Vector odd = product(derivative_[i].odd, parts.odd);
      line[i] = odd + even;
      line[N - 1 - i] = odd - even;
    }
    if constexpr (kEven > kOdd) line[kOdd] = product(derivative_[kOdd].odd, parts.odd);
    return line;
  }

  [[gnu::always_inline]] std::array<Vector, 2> ends(const Parts& parts) const {
    const Vector even = product(lower_end_.even, parts.even);
    const Vector odd = product(lower_end_.odd, parts.odd);
    return {even + odd, even - odd};
  }

 private:
  struct Row {
    std::array<Real, kEven> even;
    std::array<Real, kOdd> odd;
  };

  static Row fold(const double* row) {
    Row folded{};
    for (int j = 0; j < kEven; ++j) folded.even[j] = (row[j] + row[N - 1 - j]) / 2;
    for (int j = 0; j < kOdd; ++j) folded.odd[j] = (row[j] - row[N - 1 - j]) / 2;
    return folded;
  }

  template <std::size_t Size>
  [[gnu::always_inline]] static Vector product(const std::array<Real, Size>& row,
                                               const std::array<Vector, Size>& part) {
    Vector sum = Vector(row[0]) * part[0];
#pragma GCC unroll 8
    for (std::size_t j = 1; j < Size; ++j) sum = fma(Vector(row[j]), part[j], sum);
    return sum;
  }

  std::array<Row, kEven> derivative_{};
  Row lower_end_;
};

/// The same for nodes without that symmetry, by whole matrices.
template <class Real, int N>
class LopsidedLineOperator {
 public:
  using Vector = Lanes<Real>;
  using Line = std::array<Vector, N>;

  explicit LopsidedLineOperator(const SbpOperator& sbp) {
    std::copy(sbp.derivative.begin(), sbp.derivative.end(), derivative_.begin());
    for (int end = 0; end < 2; ++end)
      std::copy_n(sbp.extrapolation[end].begin(), N, &ends_[end * N]);
  }

  static const Line& split(const Line& line) { return line; }
  Line derivative(const Line& line) const { return product<N>(derivative_.data(), line); }
  std::array<Vector, 2> ends(const Line& line) const { return product<2>(ends_.data(), line); }

 private:
  template <int Rows>
  [[gnu::noinline]] static std::array<Vector, Rows> product(const Real* matrix, const Line& line) {
    std::array<Vector, Rows> sums;
    for (Vector& sum : sums) {
      sum = Vector(0);
#pragma GCC unroll 9
      for (const Vector& value : line) sum = fma(Vector(*matrix++), value, sum);
    }
    return sums;
  }

  std::array<Real, N * N> derivative_{};
  std::array<Real, 2 * N> ends_{};
};

}  // namespace tremula
