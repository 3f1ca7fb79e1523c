// Brings the next batch's arrays into the cache, a little at a time, while the kernels compute.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "support/lanes.hpp"

namespace tremula {

class Lookahead {
 public:
  /// In the order in which they will be needed.
  template <class Value>
  void add(const Value* values, std::size_t count) {
    const auto bytes = std::as_bytes(std::span(values, count));
    const std::size_t size = std::min(bytes.size(), room_);
    if (size == 0 || added_ == kMostArrays) return;
    arrays_[added_++] = bytes.first(size);
    room_ -= size;
  }

  [[gnu::always_inline]] void advance() {
    if (rest_.size() < kBytesAtOnce) {
      if (taken_ < added_) rest_ = arrays_[taken_++];
      return;
    }
#pragma GCC unroll 8
    for (std::size_t byte = 0; byte < kBytesAtOnce; byte += kCacheLine)
      __builtin_prefetch(&rest_[byte], 0, kToSecondLevel);
    rest_ = rest_.subspan(kBytesAtOnce);
  }

 private:
  static constexpr int kMostArrays = 11;
  /// Once for each line of a sweep, that covers a batch within a step.
  static constexpr std::size_t kBytesAtOnce = 8 * sizeof(Lanes<float>);
  /// More would push the batch at work out of that cache.
  static constexpr std::size_t kMostBytes = 3000 * sizeof(Lanes<float>);
  static constexpr int kToSecondLevel = 2;

  std::array<std::span<const std::byte>, kMostArrays> arrays_;
  std::span<const std::byte> rest_;
  std::size_t room_ = kMostBytes;
  int added_ = 0;
  int taken_ = 0;
};

}  // namespace tremula
