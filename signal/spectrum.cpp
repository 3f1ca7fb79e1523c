#include "signal/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace tremula {
namespace {

constexpr double kEnergyOutside = 1e-3;
constexpr double kTaperFraction = 0.05;

/// Scaled to a peak of 1 and faded at both ends, where a cut would spread over all frequencies.
Seismogram tapered(Seismogram seismogram) {
  double peak = 0;
  for (const Vec3& v : seismogram.velocity) peak = std::max(peak, std::hypot(v[0], v[1], v[2]));
  if (peak == 0) return seismogram;
  const std::size_t size = seismogram.velocity.size();
  for (std::size_t sample = 0; sample < size; ++sample) {
    const double ramp = (std::min(sample, size - 1 - sample) + 0.5) / (kTaperFraction * size);
    const double gain = (1 - std::cos(std::numbers::pi * std::min(ramp, 1.0))) / 2;
    for (double& value : seismogram.velocity[sample]) value = value / peak * gain;
  }
  return seismogram;
}

}  // namespace

ComplexSeries component_spectrum(const Seismogram& seismogram, int component,
                                 std::size_t min_length) {
  ComplexSeries series;
  series.reserve(seismogram.velocity.size());
  for (const Vec3& v : seismogram.velocity) series.emplace_back(v[component]);
  return fourier_transform(std::move(series), min_length);
}

Interval energetic_band(const Seismogram& seismogram) {
  const Seismogram faded = tapered(seismogram);
  const std::size_t size = faded.velocity.size();
  std::vector<double> energy;
  for (int component = 0; component < 3; ++component) {
    const ComplexSeries spectrum = component_spectrum(faded, component, 4 * size);
    energy.resize(spectrum.size() / 2);
    for (std::size_t k = 0; k < energy.size(); ++k) energy[k] += std::norm(spectrum[k]);
  }
  std::partial_sum(energy.begin(), energy.end(), energy.begin());

  const double nyquist = 0.5 / faded.interval;
  const double lowest = 1 / (faded.interval * size);
  const auto quantile = [&](double fraction) {
    const auto bin = std::ranges::lower_bound(energy, fraction * energy.back()) - energy.begin();
    return nyquist * bin / energy.size();
  };
  const double high = std::min(std::max(quantile(1 - kEnergyOutside), 2 * lowest), 0.8 * nyquist);
  return {std::min(std::max(quantile(kEnergyOutside), lowest), high / 2), high};
}

}  // namespace tremula
