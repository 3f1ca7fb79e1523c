// A zero-phase low-pass filter for time functions. It halves the amplitude at its corner, is flat
// to half of that, and passes nothing from one and a half times. It reaches 3 periods either way.
#pragma once

#include <map>

#include "physics/sources/time_function.hpp"

namespace tremula {

class LowPass {
 public:
  /// Impulses at whole multiples of the interval, by their number.
  using Impulses = std::map<long, double>;

  explicit LowPass(double corner);

  /// Impulses that have the function's first moments, and so its spectrum up to the stop band.
  Impulses impulses(const TimeFunction& function) const;
  Sampled response(const Impulses& impulses) const;

  Sampled operator()(const TimeFunction& function) const { return response(impulses(function)); }

 private:
  double interval_;
  std::vector<double> kernel_;
};

}  // namespace tremula
