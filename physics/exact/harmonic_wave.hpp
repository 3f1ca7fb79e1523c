#pragma once

#include <array>
#include <complex>

#include "curvilinear/vec3.hpp"
#include "physics/media/elastic.hpp"

namespace tremula {

using ComplexVec3 = std::array<std::complex<double>, 3>;

/// 2 pi / wavelength; an `InputError` unless the wavelength is positive and finite.
double wavenumber_of(double wavelength);

/// The velocity Re(amplitude exp(i (k . (x - origin) - omega t))) and the stress that goes with it.
/// An imaginary part of k makes the wave evanescent.
class HarmonicWave {
 public:
  HarmonicWave(const Isotropic& medium, const ComplexVec3& amplitude, const ComplexVec3& k,
               double omega, const Vec3& origin);

  using Amplitudes = std::array<std::complex<double>, kFields>;
  HarmonicWave(const Amplitudes& amplitude, const ComplexVec3& k, double omega)
      : amplitude_(amplitude), k_(k), omega_(omega), origin_{} {}

  State operator()(const Vec3& position, double time) const;

 private:
  Amplitudes amplitude_{};
  ComplexVec3 k_;
  double omega_;
  Vec3 origin_;
};

}  // namespace tremula
