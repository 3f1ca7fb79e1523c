#include "signal/band_pass.hpp"

#include <algorithm>
#include <cmath>

#include "signal/spectrum.hpp"

namespace tremula {
namespace {

double gain(double frequency, const Interval& band) {
  if (frequency == 0) return band.low == 0 ? 1 : 0;
  return 1 / (1 + std::pow((frequency - band.low * band.high / frequency) / band.length(), 8));
}

}  // namespace

Seismogram band_pass(Seismogram seismogram, const Interval& band) {
  const std::size_t size = seismogram.velocity.size();
  for (int component = 0; component < 3; ++component) {
    // The padding lets the filter ring out before it wraps around.
    ComplexSeries spectrum = component_spectrum(seismogram, component, 8 * size);
    const std::size_t bins = spectrum.size();
    for (std::size_t k = 0; k < bins; ++k) {
      spectrum[k] *= gain(std::min(k, bins - k) / (seismogram.interval * bins), band);
    }
    const ComplexSeries filtered = inverse_fourier_transform(spectrum);
    for (std::size_t i = 0; i < size; ++i) seismogram.velocity[i][component] = filtered[i].real();
  }
  return seismogram;
}

}  // namespace tremula
