#include "ader/recorder.hpp"

#include <numeric>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {
namespace {

constexpr std::size_t kWindow = 6;

}  // namespace

std::size_t sample_count(double sample_interval, double end_time) {
  return static_cast<std::size_t>(end_time / sample_interval * (1 + 1e-12)) + 1;
}

Recorder::Recorder(const std::string& name, double sample_interval, double end_time, double step)
    : step_(step),
      sample_count_(sample_count(sample_interval, end_time)),
      settled_{name, 0, sample_interval, {}} {}

void Recorder::add_step(const Vec3& mean_velocity) {
  if (window_.size() == kWindow) window_.pop_front();
  window_.push_back(mean_velocity);
  ++steps_;
  if (window_.size() == kWindow) sample_until(static_cast<double>(steps_) - 2.5, settled_);
}

Seismogram Recorder::seismogram() const {
  Seismogram all = settled_;
  sample_until(static_cast<double>(steps_) * (1 + 1e-11), all);
  return all;
}

void Recorder::sample_until(double steps, Seismogram& seismogram) const {
  std::vector<double> ends(window_.size() + 1);
  std::iota(ends.begin(), ends.end(), 0.0);
  while (seismogram.velocity.size() < sample_count_) {
    const double at = seismogram.time(seismogram.velocity.size()) / step_;
    if (at > steps) return;
    const std::vector<double> slopes =
        lagrange_slopes(ends, at - static_cast<double>(steps_ - std::ssize(window_)));
    Vec3 displacement{};
    Vec3 velocity{};
    for (std::size_t i = 0; i < window_.size(); ++i) {
      for (int c = 0; c < 3; ++c) {
        displacement[c] += window_[i][c];
        velocity[c] += slopes[i + 1] * displacement[c];
      }
    }
    seismogram.velocity.push_back(velocity);
  }
}

}  // namespace tremula
