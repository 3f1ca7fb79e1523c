#include "signal/wavelet_transform.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "signal/spectrum.hpp"

namespace tremula {
namespace {

constexpr double kOmega0 = 6;
/// Beyond this argument the wavelet is under 1e-17 of its peak.
constexpr double kReach = 9;

}  // namespace

WaveletTransform::WaveletTransform(const Seismogram& seismogram)
    : samples_(seismogram.velocity.size()), interval_(seismogram.interval) {
  // Twice the length holds every lag between two samples, so nothing wraps around.
  for (int c = 0; c < 3; ++c) spectra_[c] = component_spectrum(seismogram, c, 2 * samples_);
}

std::array<ComplexSeries, 3> WaveletTransform::at(double frequency) const {
  using std::numbers::pi;
  const double scale = kOmega0 / (2 * pi * frequency);
  const double height = interval_ / std::sqrt(scale * std::sqrt(pi));
  const std::size_t bins = spectra_[0].size();

  // conj(psi(-x)) = psi(x), so W is the convolution of s with psi.
  ComplexSeries wavelet(bins);
  for (std::size_t lag = 0; lag < samples_; ++lag) {
    const double x = interval_ * lag / scale;
    if (x > kReach) break;
    wavelet[lag] = std::polar(height * std::exp(-x * x / 2), kOmega0 * x);
    wavelet[(bins - lag) % bins] = std::conj(wavelet[lag]);
  }
  const ComplexSeries response = fourier_transform(std::move(wavelet), bins);

  std::array<ComplexSeries, 3> rows;
  ComplexSeries product(bins);
  for (int c = 0; c < 3; ++c) {
    for (std::size_t k = 0; k < bins; ++k) product[k] = spectra_[c][k] * response[k].real();
    rows[c] = inverse_fourier_transform(product);
    rows[c].resize(samples_);
  }
  return rows;
}

}  // namespace tremula
