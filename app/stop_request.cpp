#include "app/stop_request.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <memory>
#include <sstream>

namespace tremula {
namespace {

/// mpirun answers SIGTERM by killing the ranks, so a request reaches them through a file in memory.
constexpr const char* kRelayVariable = "TREMULA_STOP_FILE";

// A signal handler can reach nothing but globals.
volatile std::sig_atomic_t received_signal = 0;
volatile std::sig_atomic_t relay_handle = -1;

void note_signal(int number) {
  if (number == SIGINT && received_signal == SIGINT) _exit(128 + SIGINT);
  received_signal = number;
  const auto byte = static_cast<char>(number);
  if (relay_handle >= 0 && write(relay_handle, &byte, 1) != 1) _exit(1);
}

}  // namespace

void listen_for_stop() {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGTERM, SIGUSR1, SIGINT}) sigaction(number, &action, nullptr);
  // A file that grows too large is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

void relay_stop_to_children() {
  relay_handle = memfd_create("stop", MFD_CLOEXEC);
  setenv(kRelayVariable,
         fmt::format("/proc/{}/fd/{}", getpid(), static_cast<int>(relay_handle)).c_str(), 1);
  if (received_signal != 0) note_signal(SIGTERM);
}

std::string stop_request() {
  int number = received_signal;
  const char* relay = std::getenv(kRelayVariable);
  if (number == 0 && relay != nullptr) number = std::ifstream(relay).get();
  if (number == SIGINT) return "Ctrl-C";
  return number == SIGTERM ? "SIGTERM" : (number == SIGUSR1 ? "SIGUSR1" : "");
}

std::optional<double> parse_duration(const std::string& text) {
  std::istringstream stream(text);
  double days = 0;
  double seconds = 0;
  int colons = 0;
  for (double value = 0; stream >> value && value >= 0 && colons <= 2;) {
    seconds = 60 * seconds + value;
    char mark = 0;
    if (!(stream >> mark)) {
      const bool has_days = text.find('-') != std::string::npos && colons + days > 0;
      return 86400 * days + seconds * (has_days ? std::pow(60, 2 - colons) : 1);
    }
    if (mark == '-' && colons == 0 && days == 0) {
      std::swap(days, seconds);
    } else if (mark == ':') {
      ++colons;
    } else {
      break;
    }
  }
  return std::nullopt;
}

std::optional<double> slurm_time_left() {
  if (const char* end = std::getenv("SLURM_JOB_END_TIME"))
    return std::atof(end) - static_cast<double>(std::time(nullptr));
  const char* job = std::getenv("SLURM_JOB_ID");
  if (job == nullptr) return std::nullopt;
  // Before version 23.02 only the controller knows. In a job array the number also names the whole.
  const char* task = std::getenv("SLURM_ARRAY_TASK_ID");
  const char* array = std::getenv("SLURM_ARRAY_JOB_ID");
  const std::string name = task != nullptr && array != nullptr
                               ? fmt::format("{}_{}", std::atol(array), std::atol(task))
                               : std::to_string(std::atol(job));
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> answer(
      popen(fmt::format("squeue --noheader --jobs={} --format=%L 2>/dev/null", name).c_str(), "r"),
      pclose);
  std::array<char, 64> line{};
  if (!answer || std::fgets(line.data(), line.size(), answer.get()) == nullptr) return std::nullopt;
  return parse_duration(line.data());
}

}  // namespace tremula
