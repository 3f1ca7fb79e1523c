#include "signal/resample.hpp"

#include <algorithm>
#include <cmath>

namespace tremula {
namespace {

constexpr std::ptrdiff_t kCentredPoints = 32;
/// An off-centre stencil amplifies noise: 18 times with 10 points, and 1e7 times with 32.
constexpr std::ptrdiff_t kOffCentrePoints = 10;

/// `position` counts samples.
Vec3 interpolate(const std::vector<Vec3>& samples, double position) {
  const std::ptrdiff_t size = std::ssize(samples);
  position = std::clamp(position, 0.0, size - 1.0);
  if (std::abs(position - std::round(position)) < 1e-9) return samples[std::lround(position)];

  const auto right = static_cast<std::ptrdiff_t>(std::ceil(position));
  const std::ptrdiff_t points = std::min(
      size, std::clamp(2 * std::min(right, size - right), kOffCentrePoints, kCentredPoints));
  const auto first = std::clamp<std::ptrdiff_t>(right - points / 2, 0, size - points);

  // The barycentric formula, whose weights on a uniform grid are (-1)^j binomial(points - 1, j).
  Vec3 value{};
  double total = 0;
  double weight = 1;
  for (std::ptrdiff_t j = 0; j < points; ++j) {
    const double term = weight / (position - static_cast<double>(first + j));
    for (int c = 0; c < 3; ++c) value[c] += term * samples[first + j][c];
    total += term;
    weight *= static_cast<double>(j + 1 - points) / static_cast<double>(j + 1);
  }
  for (double& component : value) component /= total;
  return value;
}

}  // namespace

Seismogram resample(const Seismogram& seismogram, double start, double interval,
                    std::size_t count) {
  Seismogram result{seismogram.name, start, interval, std::vector<Vec3>(count)};
  for (std::size_t sample = 0; sample < count; ++sample) {
    const double position = (result.time(sample) - seismogram.start) / seismogram.interval;
    result.velocity[sample] = interpolate(seismogram.velocity, position);
  }
  return result;
}

}  // namespace tremula
