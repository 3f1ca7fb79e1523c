#include "app/machine.hpp"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>

namespace tremula {
namespace {

double within_limit(double bytes, const std::filesystem::path& file) {
  double limit = 0;
  return std::ifstream(file) >> limit ? std::min(bytes, limit) : bytes;
}

double status_bytes(std::string_view key) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == key) status >> kilobytes;
  }
  return 1024 * kilobytes;
}

double node_memory() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.starts_with("0::");
    if (!is_unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path mount = is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    // A limit holds for the groups under its own.
    std::filesystem::path group = mount;
    for (const std::filesystem::path& part :
         "." / std::filesystem::path(line.substr(line.rfind(':') + 1)).relative_path()) {
      group /= part;
      bytes = within_limit(bytes, group / (is_unified ? "memory.max" : "memory.limit_in_bytes"));
    }
  }
  return bytes;
}

}  // namespace

double usable_memory(const Communicator& communicator) {
  return communicator.sum(node_memory() / communicator.sum_on_node(1));
}

void return_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 1 << 16);
#endif
}

double resident_memory() { return status_bytes("VmRSS:"); }

// getrusage would report the peak of whichever program started this one.
double peak_memory() { return status_bytes("VmHWM:"); }

}  // namespace tremula
