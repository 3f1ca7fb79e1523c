#pragma once

#include <cstdint>
#include <deque>

#include "physics/elastic.hpp"
#include "physics/recording.hpp"

namespace tremula {

/// Turns a receiver's means over successive steps into samples at uniform times, by differentiating
/// the polynomial through their integrals at the ends of six steps.
///
/// The means, unlike the predictor within a step, satisfy the equations with their face terms.
class Recorder {
 public:
  /// Steps start at time 0, and samples at `span.low`.
  Recorder(const Interval& span, double sample_interval, double step);

  void add_step(const State& mean);

  /// Those up to the end of the last step.
  std::vector<Sample> samples() const;

 private:
  void sample_until(double steps, std::vector<Sample>& samples) const;

  double start_;
  double interval_;
  double step_;
  std::size_t sample_count_;
  std::int64_t steps_ = 0;
  std::deque<State> window_;
  Vec3 displacement_{};          ///< at the window's start
  std::vector<Sample> settled_;  ///< the samples that no later step changes
};

/// The number of samples from time 0 to `end_time`.
std::size_t sample_count(double sample_interval, double end_time);

}  // namespace tremula
