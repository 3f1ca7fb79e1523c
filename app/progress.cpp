#include "app/progress.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tremula {
namespace {

constexpr int kBarWidth = 30;
constexpr double kSecondsBetweenBars = 0.1;
constexpr double kSecondsBetweenLines = 60;

std::string clock_text(double seconds) {
  const auto whole = std::llround(seconds);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

Progress::~Progress() {
  if (console_.is_terminal) console_.out << "\r\033[K" << std::flush;
}

void Progress::update(double time) {
  const double done = (time - times_.low) / times_.length();
  const double elapsed = stopwatch_.seconds();
  const int tenths = static_cast<int>(10 * done + 1e-9);
  const double pause = console_.is_terminal ? kSecondsBetweenBars : kSecondsBetweenLines;
  if (done <= 0 || (tenths == shown_tenths_ && elapsed - shown_at_ < pause)) return;
  shown_tenths_ = tenths;
  shown_at_ = elapsed;
  const std::string state = fmt::format("{:3.0f} %  t = {:.4g} s  {} left", 100 * done, time,
                                        clock_text(elapsed * (1 - done) / done));
  if (console_.is_terminal) {
    console_.out << fmt::format("\r[{:<{}}] {}\033[K",
                                std::string(std::lround(done * kBarWidth), '#'), kBarWidth, state);
  } else {
    console_.out << fmt::format("{:<10}{}\n", "progress", state);
  }
  console_.out.flush();
}

}  // namespace tremula
