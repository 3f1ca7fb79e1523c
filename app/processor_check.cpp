// Stops the program with a message, before any other code of it runs, on a processor that lacks
// instructions which the build uses.
#include <unistd.h>

#if defined(__x86_64__)

#define TREMULA_REQUIRE(feature)                                                                  \
  if (__builtin_cpu_supports(feature) == 0) {                                                     \
    static constexpr char kMessage[] =                                                            \
        "tremula: this program was built for " feature                                            \
        ", which this processor lacks. Build it on this machine, or "                             \
        "with -DTREMULA_ARCH=x86-64-v3 (AVX2) or x86-64.\n";                                      \
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, kMessage, sizeof kMessage - 1); \
    _exit(1);                                                                                     \
  }

namespace {

__attribute__((constructor(101), target("arch=x86-64"))) void check_processor() {
  __builtin_cpu_init();
#ifdef __AVX512F__
  TREMULA_REQUIRE("avx512f")
#endif
#ifdef __AVX512VL__
  TREMULA_REQUIRE("avx512vl")
#endif
#ifdef __AVX512VBMI2__
  TREMULA_REQUIRE("avx512vbmi2")
#endif
#ifdef __AVX2__
  TREMULA_REQUIRE("avx2")
#endif
#ifdef __FMA__
  TREMULA_REQUIRE("fma")
#endif
#ifdef __AVX__
  TREMULA_REQUIRE("avx")
#endif
#ifdef __SSE4_2__
  TREMULA_REQUIRE("sse4.2")
#endif
}

}  // namespace

#endif
