// The SIMD vector of the kernels, and the moves between its two layouts. Volume kernels hold one
// element in each lane; face kernels hold the nodes of one face in the lanes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>
#include <xsimd/xsimd.hpp>

namespace tremula {

// The kernels wait on the second-level cache. On these processors it is slow, and the third far
// slower, so that batches of half the width, which fit, are faster than AVX-512's.
#if defined(__skylake_avx512__) || defined(__cascadelake__) || defined(__cooperlake__)
using InstructionSet = xsimd::fma3<xsimd::avx2>;
#else
using InstructionSet = xsimd::default_arch;
#endif

template <class Real>
using Lanes = xsimd::batch<Real, InstructionSet>;

template <class Real>
constexpr int kWidth = Lanes<Real>::size;

template <class Real>
constexpr int padded(int count) {
  return (count + kWidth<Real> - 1) / kWidth<Real> * kWidth<Real>;
}

template <class Real>
constexpr int vectors_for(int count) {
  return padded<Real>(count) / kWidth<Real>;
}

/// An owned, zeroed array of vectors.
template <class Real>
class LaneArray {
 public:
  LaneArray() = default;
  explicit LaneArray(std::size_t size) : values_(size, Lanes<Real>(0)) {}

  Lanes<Real>* data() { return values_.data(); }
  const Lanes<Real>* data() const { return values_.data(); }
  Lanes<Real>& operator[](std::size_t i) { return values_[i]; }
  const Lanes<Real>& operator[](std::size_t i) const { return values_[i]; }
  std::size_t size() const { return values_.size(); }
  bool empty() const { return values_.empty(); }

 private:
  std::vector<Lanes<Real>> values_;
};

/// The scalars of consecutive vectors. The compilers' vector types may alias their scalar type.
template <class Real>
Real* scalars(Lanes<Real>* vectors) {
  return reinterpret_cast<Real*>(vectors);
}
template <class Real>
const Real* scalars(const Lanes<Real>* vectors) {
  return reinterpret_cast<const Real*>(vectors);
}

constexpr std::size_t kCacheLine = 64;

template <class Value>
[[gnu::always_inline]] inline void prefetch(const Value* values, std::size_t count) {
  for (std::size_t byte = 0; byte < count * sizeof(Value); byte += kCacheLine) {
    __builtin_prefetch(reinterpret_cast<const char*>(values) + byte);
    // GCC drops a loop or a function that only prefetches.
    asm volatile("");
  }
}

/// sum += factor * values
template <class Real>
void add_scaled(Real factor, const Real* values, Real* sum, std::size_t count) {
  using Vector = Lanes<Real>;
  std::size_t i = 0;
  for (; i + Vector::size <= count; i += Vector::size)
    (Vector::load_unaligned(sum + i) + Vector(factor) * Vector::load_unaligned(values + i))
        .store_unaligned(sum + i);
  for (; i < count; ++i) sum[i] += factor * values[i];
}

/// Swaps the odd blocks of `a` with the even blocks of `b`. xsimd 8 has no two-vector shuffle.
template <int Block, class Real, int... I>
[[gnu::always_inline]] inline void swap_blocks(Lanes<Real>& a, Lanes<Real>& b,
                                               std::integer_sequence<int, I...> /*lanes*/) {
  constexpr int kSize = sizeof...(I);
  const auto first = a.data;
  const auto second = b.data;
  a = Lanes<Real>(
      __builtin_shufflevector(first, second, ((I & Block) != 0 ? kSize + I - Block : I)...));
  b = Lanes<Real>(
      __builtin_shufflevector(first, second, ((I & Block) != 0 ? kSize + I : I + Block)...));
}

template <class Real, int Block = 1>
[[gnu::always_inline]] inline void transpose(std::array<Lanes<Real>, kWidth<Real>>& rows) {
  if constexpr (Block < kWidth<Real>) {
#pragma GCC unroll 16
    for (int i = 0; i < kWidth<Real>; ++i) {
      if ((i & Block) == 0)
        swap_blocks<Block>(rows[i], rows[i + Block],
                           std::make_integer_sequence<int, kWidth<Real>>{});
    }
    transpose<Real, 2 * Block>(rows);
  }
}

/// Transposes `count` square blocks. Row i of block b is at  b * block + i * row.
struct BlockStrides {
  std::ptrdiff_t block;
  std::ptrdiff_t row;
};

template <class Real>
void transpose_blocks(const Lanes<Real>* from, BlockStrides from_strides, Lanes<Real>* to,
                      BlockStrides to_strides, int count) {
  for (int b = 0; b < count; ++b, from += from_strides.block, to += to_strides.block) {
    std::array<Lanes<Real>, kWidth<Real>> rows;
#pragma GCC unroll 16
    for (int i = 0; i < kWidth<Real>; ++i) rows[i] = from[i * from_strides.row];
    transpose<Real>(rows);
#pragma GCC unroll 16
    for (int i = 0; i < kWidth<Real>; ++i) to[i * to_strides.row] = rows[i];
  }
}

/// Treats denormal numbers as zero while it lives: the fringe of a wave is full of them, and they
/// are a hundred times slower.
class FlushDenormals {
 public:
#if defined(__SSE2__)
  FlushDenormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | kFlushAndTreatAsZero); }
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned kFlushAndTreatAsZero = 0x8040;
  unsigned saved_;
#elif defined(__aarch64__)
  FlushDenormals() {
    asm volatile("mrs %0, fpcr" : "=r"(saved_));
    asm volatile("msr fpcr, %0" : : "r"(saved_ | kFlushToZero) : "memory");
  }
  ~FlushDenormals() { asm volatile("msr fpcr, %0" : : "r"(saved_) : "memory"); }

 private:
  static constexpr std::uint64_t kFlushToZero = 1U << 24;
  std::uint64_t saved_ = 0;
#endif
};

}  // namespace tremula
