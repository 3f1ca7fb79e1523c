#include "signal/shaking.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/bytes.hpp"

namespace tremula {
namespace {

constexpr double kDamping = 0.05;

double squared_length(const Horizontal& a) { return a[0] * a[0] + a[1] * a[1]; }

}  // namespace

Shaking::Shaking(std::size_t points, double interval, const std::vector<double>& periods)
    : interval_(interval), points_(points), oscillators_(points * periods.size()) {
  for (const double period : periods) {
    const double omega = 2 * std::numbers::pi / period;
    const double damped = omega * std::sqrt(1 - kDamping * kDamping);
    const double decay = std::exp(-kDamping * omega * interval);
    const double c = decay * std::cos(damped * interval);
    const double s = decay * std::sin(damped * interval) / damped;
    tunings_.push_back(
        {omega, {{{c + kDamping * omega * s, s}, {-omega * omega * s, c - kDamping * omega * s}}}});
  }
  for (int i = 0; i < kDirections; ++i) {
    const double angle = std::numbers::pi * i / kDirections;
    directions_[i] = {std::cos(angle), std::sin(angle)};
  }
}

void Shaking::add(std::span<const Horizontal> velocities) {
  for (std::size_t p = 0; p < points_.size(); ++p) {
    Point& point = points_[p];
    const Horizontal& v = velocities[p];
    auto& [one, two, three, four] = point.past;
    const Horizontal before = point.acceleration;
    // Both are of fourth order, and lag by one and two samples.
    for (int c = 0; c < 2; ++c) {
      point.displacement[c] += interval_ * (13 * (one[c] + two[c]) - v[c] - three[c]) / 24;
      point.acceleration[c] = (8 * (one[c] - three[c]) - v[c] + four[c]) / (12 * interval_);
    }
    point.past = {v, one, two, three};
    const std::array squares{squared_length(point.displacement), squared_length(v),
                             squared_length(point.acceleration)};
    for (int i = 0; i < 3; ++i) point.peak_squares[i] = std::max(point.peak_squares[i], squares[i]);
    for (std::size_t t = 0; t < tunings_.size(); ++t)
      drive(oscillators_[p * tunings_.size() + t], tunings_[t], before, point.acceleration);
  }
}

/// Exact for an acceleration that is linear over the interval.
void Shaking::drive(Oscillator& oscillator, const Tuning& tuning, const Horizontal& from,
                    const Horizontal& to) const {
  const auto& [omega, swing] = tuning;
  for (int c = 0; c < 2; ++c) {
    const double forced_speed = (from[c] - to[c]) / (interval_ * omega * omega);
    const double forced = -from[c] / (omega * omega) - 2 * kDamping * forced_speed / omega;
    const Horizontal free{oscillator.position[c] - forced, oscillator.speed[c] - forced_speed};
    oscillator.position[c] =
        swing[0][0] * free[0] + swing[0][1] * free[1] + forced + forced_speed * interval_;
    oscillator.speed[c] = swing[1][0] * free[0] + swing[1][1] * free[1] + forced_speed;
  }
  if (std::sqrt(squared_length(oscillator.position)) <= oscillator.least_peak) return;
  for (int i = 0; i < kDirections; ++i) {
    const double along =
        directions_[i][0] * oscillator.position[0] + directions_[i][1] * oscillator.position[1];
    oscillator.peaks[i] = std::max(oscillator.peaks[i], static_cast<float>(std::abs(along)));
  }
  oscillator.least_peak = std::ranges::min(oscillator.peaks);
}

double Shaking::peak(std::size_t point, int derivative) const {
  return std::sqrt(points_[point].peak_squares[derivative]);
}

double Shaking::spectral_acceleration(std::size_t point, std::size_t period) const {
  std::array peaks = oscillators_[point * tunings_.size() + period].peaks;
  std::ranges::sort(peaks);
  return std::pow(tunings_[period].omega, 2) *
         (peaks[kDirections / 2 - 1] + peaks[kDirections / 2]) / 2;
}

std::string Shaking::pack(std::size_t point) const {
  Packer packer;
  packer(points_[point]);
  for (std::size_t t = 0; t < tunings_.size(); ++t) {
    const Oscillator& o = oscillators_[point * tunings_.size() + t];
    packer(o.position, o.speed, o.least_peak, o.peaks);
  }
  return std::move(packer.bytes);
}

void Shaking::unpack(std::size_t point, std::string_view bytes) {
  Unpacker unpacker(bytes);
  unpacker(points_[point]);
  for (std::size_t t = 0; t < tunings_.size(); ++t) {
    Oscillator& o = oscillators_[point * tunings_.size() + t];
    unpacker(o.position, o.speed, o.least_peak, o.peaks);
  }
}

double Shaking::bytes_per_point(std::size_t periods) {
  return 1.0 * sizeof(Point) + 1.0 * periods * sizeof(Oscillator);
}

}  // namespace tremula
