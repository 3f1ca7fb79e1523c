#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <new>

namespace tremula {

/// Allocates large arrays on pages of 2 MiB where the system has them. Walking such an array by
/// long strides otherwise waits on the page tables.
template <class Value>
struct HugePages {
  using value_type = Value;  // NOLINT(readability-identifier-naming)
  static constexpr std::size_t kPage = std::size_t{2} << 20;

  HugePages() = default;
  template <class Other>
  explicit HugePages(const HugePages<Other>& /*other*/) {}

  Value* allocate(std::size_t count) {
    void* memory = ::operator new(count * sizeof(Value), alignment_for(count));
#ifdef MADV_HUGEPAGE
    if (count * sizeof(Value) >= kPage) madvise(memory, count * sizeof(Value), MADV_HUGEPAGE);
#endif
    return static_cast<Value*>(memory);
  }
  void deallocate(Value* values, std::size_t count) {
    ::operator delete(values, alignment_for(count));
  }
  bool operator==(const HugePages&) const = default;

 private:
  static std::align_val_t alignment_for(std::size_t count) {
    return std::align_val_t{count * sizeof(Value) >= kPage ? kPage : alignof(Value)};
  }
};

}  // namespace tremula
