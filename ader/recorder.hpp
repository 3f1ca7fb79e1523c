#pragma once

#include <cstdint>
#include <deque>

#include "physics/seismogram.hpp"

namespace tremula {

/// Turns a receiver's mean velocities over successive steps into samples at uniform times, by
/// differentiating the polynomial through its displacements at the ends of six steps.
///
/// The means, unlike the predictor within a step, satisfy the equations with their face terms.
class Recorder {
 public:
  Recorder(const std::string& name, double sample_interval, double end_time, double step);

  void add_step(const Vec3& mean_velocity);

  /// The samples up to the end of the last step.
  Seismogram seismogram() const;

 private:
  void sample_until(double steps, Seismogram& seismogram) const;

  double step_;
  std::size_t sample_count_;
  std::int64_t steps_ = 0;
  std::deque<Vec3> window_;
  Seismogram settled_;  ///< the samples that no later step changes
};

/// The number of samples from time 0 to `end_time`.
std::size_t sample_count(double sample_interval, double end_time);

}  // namespace tremula
