#include "app/widest_build.hpp"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "support/lanes.hpp"

namespace tremula {
namespace {

/// The widest first.
std::vector<std::string> suitable_builds() {
  std::vector<std::string> names;
#if defined(__x86_64__)
  // lanes.hpp says why these are better off without AVX-512.
  const bool has_slow_caches = __builtin_cpu_is("skylake-avx512") ||
                               __builtin_cpu_is("cascadelake") || __builtin_cpu_is("cooperlake");
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw") && !has_slow_caches)
    names.emplace_back("x86-64-v4");
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi2"))
    names.emplace_back("x86-64-v3");
#endif
  return names;
}

}  // namespace

void hand_over_to_widest_build(char** arguments) {
  std::error_code error;
  const std::filesystem::path builds =
      std::filesystem::read_symlink("/proc/self/exe", error).parent_path() / "../libexec/tremula";
  const char* stated = std::getenv("TREMULA_ARCH");
  for (const std::string& name :
       stated != nullptr ? std::vector<std::string>{stated} : suitable_builds())
    execv((builds / name / "tremula").c_str(), arguments);
}

int vector_width_of_build() { return sizeof(Lanes<float>); }

}  // namespace tremula
