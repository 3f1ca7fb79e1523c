#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "physics/media/medium.hpp"
#include "signal/recording.hpp"

namespace tremula {

struct RecordingRequest {
  Interval span;  ///< of the samples; steps start at time 0
  double sample_interval = 1;
  QuantitySet quantities{false, true};  ///< and those of a fluid, wherever there is one
  /// Shorter steps are joined into blocks of so many ticks, which must divide a cycle's.
  std::int64_t block_ticks = 1;
  double slip_interval = 1;  ///< between the samples of a fault's slip
  /// Of N receivers, recorder r + (1 + k) N then has the derivative along axis k of r's
  /// displacement. It stays 0 in a fluid.
  bool has_gradient = false;
};

/// Turns a receiver's means over successive steps into samples at uniform times, by differentiating
/// the polynomial through their integrals at the ends of six steps.
///
/// The means, unlike the predictor within a step, satisfy the equations with their face terms.
/// Beside a slower cluster they alternate from step to step, which blocks of steps do not.
class Recorder {
 public:
  /// Every step lasts a whole number of ticks.
  Recorder(const RecordingRequest& request, double tick, const Vec3& address, Physics physics);

  const Vec3& address() const { return address_; }
  bool records_stress() const { return request_.quantities[kStress]; }

  void add_step(const State& mean, std::int64_t ticks);
  /// Those up to the end of the last step.
  SampleSeries samples() const;

  /// All that it has heard. Another recorder of the same receiver can go on from it.
  std::string pack() const;
  void unpack(std::string_view bytes);

 private:
  struct Step {
    State mean;
    double ticks;
  };

  void add_block(const Step& block);
  void sample_until(double ticks, SampleSeries& samples) const;

  RecordingRequest request_;
  double tick_;
  Vec3 address_;
  Physics physics_;
  Step open_block_{};        ///< the sum so far; empty between cycles
  double window_start_ = 0;  ///< in ticks
  std::vector<Step> window_;
  Vec3 displacement_{};   ///< at the window's start
  SampleSeries settled_;  ///< the samples that no later step changes
};

/// A rank's recorders, by the receiver's number.
using Recorders = std::map<int, Recorder>;

/// The number of samples from time 0 to `end_time`.
std::size_t sample_count(double sample_interval, double end_time);

}  // namespace tremula
