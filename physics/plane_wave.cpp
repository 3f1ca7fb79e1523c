#include <cmath>

#include "curvilinear/input_error.hpp"
#include "physics/exact_solution.hpp"
#include "physics/harmonic_wave.hpp"

namespace tremula {
namespace {

Vec3 particle_motion(Polarisation polarisation, const Vec3& n) {
  if (polarisation == Polarisation::kP) return n;
  const double horizontal = std::hypot(n[0], n[1]);
  const Vec3 sh = horizontal > 0 ? Vec3{-n[1] / horizontal, n[0] / horizontal, 0} : Vec3{0, 1, 0};
  if (polarisation == Polarisation::kSh) return sh;
  return {-n[2] * sh[1], n[2] * sh[0], horizontal};
}

}  // namespace

ExactSolution plane_wave(const Isotropic& medium, Polarisation polarisation, const Vec3& direction,
                         double wavelength) {
  const double length = norm(direction);
  if (!std::isnormal(length)) {
    throw InputError("the direction of a plane wave must be finite and not zero");
  }
  const double speed = polarisation == Polarisation::kP ? medium.vp : medium.vs;
  if (speed <= 0) throw InputError("a plane wave needs a positive vp for P, and vs for SV or SH");
  const double k = wavenumber_of(wavelength);
  const Vec3 n{direction[0] / length, direction[1] / length, direction[2] / length};
  const Vec3 v = particle_motion(polarisation, n);
  return HarmonicWave(medium, {v[0], v[1], v[2]}, {k * n[0], k * n[1], k * n[2]}, k * speed, {});
}

}  // namespace tremula
