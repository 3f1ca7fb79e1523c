#pragma once

#include <stdexcept>
#include <string>

namespace tremula {

/// Whether structures check themselves after every change: in debug builds and under the
/// sanitizers.
#if !defined(NDEBUG) || defined(__SANITIZE_ADDRESS__)
constexpr bool kChecksInvariants = true;
#else
constexpr bool kChecksInvariants = false;
#endif

inline void invariant(bool holds, const char* statement) {
  if (!holds) throw std::logic_error(std::string("it should be that ") + statement);
}

}  // namespace tremula
