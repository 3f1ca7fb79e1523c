// Linear combinations of long rows of floats, a run at a time so that the sums stay in registers.
#pragma once

#include <span>

#include "support/lanes.hpp"

namespace tremula {

/// Rows are padded with zeros to a multiple of this.
constexpr int kRun = 64;

constexpr int padded_to_runs(int count) { return (count + kRun - 1) / kRun * kRun; }

template <class Real>
struct ScaledRow {
  Real factor;
  const float* values;
};

/// Adds the rows' run from `start` on to `sums`, whose vectors lie `stride` scalars apart.
template <class Real>
void add_run(std::span<const ScaledRow<Real>> rows, int start, Real* sums, std::size_t stride) {
  using Vector = Lanes<Real>;
  constexpr int kVectors = kRun / kWidth<Real>;
  std::array<Vector, kVectors> run;
#pragma GCC unroll 32
  for (int v = 0; v < kVectors; ++v) run[v] = Vector::load_unaligned(sums + v * stride);
  for (const auto& [factor, values] : rows) {
#pragma GCC unroll 32
    for (int v = 0; v < kVectors; ++v)
      run[v] = xsimd::fma(Vector(factor), Vector::load_unaligned(values + start + v * kWidth<Real>),
                          run[v]);
  }
#pragma GCC unroll 32
  for (int v = 0; v < kVectors; ++v) run[v].store_unaligned(sums + v * stride);
}

}  // namespace tremula
