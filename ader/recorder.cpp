#include "ader/recorder.hpp"

#include <numeric>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {
namespace {

constexpr std::size_t kWindow = 6;

/// The second derivatives of the Lagrange polynomials, from their slopes at the same point.
std::vector<double> curvatures(const std::vector<double>& nodes,
                               const std::vector<double>& slopes) {
  std::vector<double> sums(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const std::vector<double> at_node = lagrange_slopes(nodes, nodes[i]);
    for (std::size_t j = 0; j < nodes.size(); ++j) sums[j] += slopes[i] * at_node[j];
  }
  return sums;
}

}  // namespace

std::size_t sample_count(double sample_interval, double end_time) {
  return static_cast<std::size_t>(end_time / sample_interval * (1 + 1e-12)) + 1;
}

Recorder::Recorder(const Interval& span, double sample_interval, double step)
    : start_(span.low),
      interval_(sample_interval),
      step_(step),
      sample_count_(sample_count(sample_interval, span.length())) {}

void Recorder::add_step(const State& mean) {
  if (window_.size() == kWindow) {
    for (int c = 0; c < 3; ++c) displacement_[c] += step_ * window_.front()[c];
    window_.pop_front();
  }
  window_.push_back(mean);
  ++steps_;
  if (window_.size() == kWindow) sample_until(static_cast<double>(steps_) - 2.5, settled_);
}

std::vector<Sample> Recorder::samples() const {
  std::vector<Sample> all = settled_;
  sample_until(static_cast<double>(steps_) * (1 + 1e-11), all);
  return all;
}

void Recorder::sample_until(double steps, std::vector<Sample>& samples) const {
  while (samples.size() < sample_count_) {
    const double at = (start_ + interval_ * static_cast<double>(samples.size())) / step_;
    if (at > steps) return;
    std::vector<double> ends(window_.size() + 1);
    std::iota(ends.begin(), ends.end(), 0.0);
    const double within = at - static_cast<double>(steps_ - std::ssize(window_));
    const std::vector<double> values = lagrange_values(ends, within);
    const std::vector<double> slopes = lagrange_slopes(ends, within);
    const std::vector<double> bends = curvatures(ends, slopes);
    Sample& sample = samples.emplace_back();
    sample.motion[kDisplacement] = displacement_;
    State integral{};
    for (std::size_t i = 1; i < ends.size(); ++i) {
      for (int field = 0; field < kFields; ++field) integral[field] += window_[i - 1][field];
      for (int c = 0; c < 3; ++c) {
        sample.motion[kDisplacement][c] += values[i] * integral[c] * step_;
        sample.motion[kVelocity][c] += slopes[i] * integral[c];
        sample.motion[kAcceleration][c] += bends[i] * integral[c] / step_;
      }
      for (int c = 0; c < 6; ++c) sample.stress[c] += slopes[i] * integral[kXx + c];
    }
  }
}

}  // namespace tremula
