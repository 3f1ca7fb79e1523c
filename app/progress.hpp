#pragma once

#include <chrono>
#include <ostream>

#include "curvilinear/vec3.hpp"

namespace tremula {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Where the commands talk to the user. Only the first rank's stream leads anywhere.
struct Console {
  std::ostream& out;
  bool is_terminal = false;
};

/// A bar that redraws itself on a terminal; elsewhere a line every tenth of the run or minute.
class Progress {
 public:
  Progress(const Console& console, const Interval& times) : console_(console), times_(times) {}
  ~Progress();

  void update(double time);

 private:
  Console console_;
  Interval times_;
  Stopwatch stopwatch_;
  double shown_at_ = 0;
  int shown_tenths_ = 0;
};

}  // namespace tremula
