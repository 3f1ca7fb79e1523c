#include "physics/exact/harmonic_wave.hpp"

#include <cmath>
#include <numbers>

#include "support/input_error.hpp"

namespace tremula {

double wavenumber_of(double wavelength) {
  if (!std::isfinite(wavelength) || wavelength <= 0) {
    throw InputError("the wavelength must be positive and finite");
  }
  return 2 * std::numbers::pi / wavelength;
}

HarmonicWave::HarmonicWave(const Isotropic& medium, const ComplexVec3& amplitude,
                           const ComplexVec3& k, double omega, const Vec3& origin)
    : k_(k), omega_(omega), origin_(origin) {
  // Hooke's law, with grad = i k and d/dt = -i omega.
  const auto divergence = k[0] * amplitude[0] + k[1] * amplitude[1] + k[2] * amplitude[2];
  for (int i = 0; i < 3; ++i) {
    amplitude_[i] = amplitude[i];
    for (int j = i; j < 3; ++j) {
      const auto shear = medium.mu() * (k[i] * amplitude[j] + k[j] * amplitude[i]);
      amplitude_[stress_field(i, j)] =
          -(i == j ? shear + medium.lambda() * divergence : shear) / omega;
    }
  }
}

State HarmonicWave::operator()(const Vec3& position, double time) const {
  std::complex<double> phase = -omega_ * time;
  for (int i = 0; i < 3; ++i) phase += k_[i] * (position[i] - origin_[i]);
  const auto factor = std::polar(std::exp(-phase.imag()), phase.real());
  State q{};
  for (int f = 0; f < kFields; ++f) {
    q[f] = amplitude_[f].real() * factor.real() - amplitude_[f].imag() * factor.imag();
  }
  return q;
}

}  // namespace tremula
