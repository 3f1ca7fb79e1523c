#include "ader/points/recorder.hpp"

#include <algorithm>
#include <utility>

#include "curvilinear/sbp_operator.hpp"
#include "support/bytes.hpp"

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

QuantitySet with_fluids(QuantitySet quantities, Physics physics) {
  quantities[kPressure] = has_pressure(physics);
  quantities[kFiltration] = has_pores(physics);
  return quantities;
}

}  // namespace

std::size_t sample_count(double sample_interval, double end_time) {
  return static_cast<std::size_t>(end_time / sample_interval * (1 + 1e-12)) + 1;
}

Recorder::Recorder(const RecordingRequest& request, double tick, const Vec3& address,
                   Physics physics)
    : request_(request),
      tick_(tick),
      address_(address),
      physics_(physics),
      settled_(with_fluids(request.quantities, physics)) {
  // The last cycle may run past the end.
  settled_.reserve(sample_count(request.sample_interval, 1.05 * request.span.length()));
}

void Recorder::add_step(const State& mean, std::int64_t ticks) {
  const auto length = static_cast<double>(ticks);
  if (ticks >= request_.block_ticks) return add_block({mean, length});
  const auto whole = static_cast<double>(request_.block_ticks);
  for (int field = 0; field < kFields; ++field)
    open_block_.mean[field] += length / whole * mean[field];
  open_block_.ticks += length;
  if (open_block_.ticks == whole) add_block(std::exchange(open_block_, {}));
}

void Recorder::add_block(const Step& block) {
  if (window_.size() == kWindow) {
    for (int c = 0; c < 3; ++c) displacement_[c] += tick_ * window_[0].ticks * window_[0].mean[c];
    window_start_ += window_[0].ticks;
    window_.erase(window_.begin());
  }
  window_.push_back(block);
  if (window_.size() == kWindow) {
    sample_until(window_start_ + window_[0].ticks + window_[1].ticks + window_[2].ticks +
                     window_[3].ticks / 2,
                 settled_);
  }
}

SampleSeries Recorder::samples() const {
  SampleSeries all = settled_;
  double end = window_start_;
  for (const Step& step : window_) end += step.ticks;
  sample_until(end * (1 + 1e-11), all);
  all.cut_to(sample_count(request_.sample_interval, request_.span.length()));
  return all;
}

void Recorder::sample_until(double ticks, SampleSeries& samples) const {
  while (true) {
    const double at =
        (request_.span.low + request_.sample_interval * static_cast<double>(samples.size())) /
        tick_;
    if (at > ticks) return;
    std::vector<double> ends{0};
    for (const Step& step : window_) ends.push_back(ends.back() + step.ticks);
    const std::vector<double> values = samples.keeps(kDisplacement)
                                           ? lagrange_values(ends, at - window_start_)
                                           : std::vector<double>(ends.size());
    const std::vector<double> slopes = lagrange_slopes(ends, at - window_start_);
    const std::vector<double> bends =
        samples.keeps(kAcceleration) ? curvatures(ends, slopes) : std::vector<double>(ends.size());
    Sample sample;
    sample.motion[kDisplacement] = displacement_;
    State integral{};
    State now{};
    for (std::size_t i = 1; i < ends.size(); ++i) {
      for (int field = 0; field < kFields; ++field) {
        integral[field] += window_[i - 1].ticks * window_[i - 1].mean[field];
        now[field] += slopes[i] * integral[field];
      }
      for (int c = 0; c < 3; ++c) {
        sample.motion[kDisplacement][c] += values[i] * integral[c] * tick_;
        sample.motion[kAcceleration][c] += bends[i] * integral[c] / tick_;
      }
    }
    std::copy_n(&now[kVx], 3, sample.motion[kVelocity].begin());
    std::copy_n(&now[kXx], 6, sample.stress.begin());
    std::copy_n(&now[kWx], 3, sample.filtration.begin());
    sample.pressure = 0 - now[is_fluid(physics_) ? kXx : kSuction];
    samples.push_back(sample);
  }
}

std::string Recorder::pack() const {
  Packer packer;
  packer(window_start_, window_, displacement_, std::vector<Sample>());
  settled_.pack(packer);
  return std::move(packer.bytes);
}

void Recorder::unpack(std::string_view bytes) {
  Unpacker unpacker(bytes);
  std::vector<Sample> of_format_1;
  unpacker(window_start_, window_, displacement_, of_format_1);
  for (const Sample& sample : of_format_1) settled_.push_back(sample);
  if (unpacker.is_done()) return;
  const SampleSeries stored = SampleSeries::unpack(unpacker);
  for (std::size_t i = 0; i < stored.size(); ++i) settled_.push_back(stored[i]);
}

}  // namespace tremula
