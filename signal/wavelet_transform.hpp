// The continuous wavelet transform with Morlet's wavelet:
//   W(t, f) = a^-1/2 integral s(u) conj(psi((u - t) / a)) du,    a = omega0 / (2 pi f),
//   psi(x) = pi^-1/4 exp(i omega0 x - x^2 / 2),    omega0 = 6.
#pragma once

#include <array>

#include "signal/seismogram.hpp"
#include "support/fourier.hpp"

namespace tremula {

/// Gives one frequency at a time, so that a long record never needs the whole plane in memory.
class WaveletTransform {
 public:
  explicit WaveletTransform(const Seismogram& seismogram);

  /// W of each component at the seismogram's times. The signal is zero outside the record.
  std::array<ComplexSeries, 3> at(double frequency) const;

 private:
  std::size_t samples_;
  double interval_;
  std::array<ComplexSeries, 3> spectra_;
};

}  // namespace tremula
