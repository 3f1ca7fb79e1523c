#include <cmath>
#include <numbers>

#include "physics/attenuation/relaxation.hpp"
#include "physics/exact/exact_solution.hpp"
#include "physics/exact/harmonic_wave.hpp"
#include "physics/media/porous.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

Vec3 particle_motion(Polarisation polarisation, const Vec3& n) {
  if (polarisation == Polarisation::kP) return n;
  const double horizontal = std::hypot(n[0], n[1]);
  const Vec3 sh = horizontal > 0 ? Vec3{-n[1] / horizontal, n[0] / horizontal, 0} : Vec3{0, 1, 0};
  if (polarisation == Polarisation::kSh) return sh;
  return {-n[2] * sh[1], n[2] * sh[0], horizontal};
}

using Factor = std::complex<double>;

/// C(omega) = whole C + dilatation (1, 1, 1, 0, 0, 0)^2, with time as exp(-i omega t).
struct Softening {
  Factor whole = 1;
  Factor dilatation = 0;
};

Softening softening_at(const Medium& medium, double omega_over_reference) {
  const Factor p = std::conj(constant_q_modulus(medium.inverse_qp, omega_over_reference));
  if (is_fluid(medium.physics)) return {p, 0};
  const Factor s = std::conj(constant_q_modulus(medium.inverse_qs, omega_over_reference));
  return {s, (p - s) * medium.p_modulus()};
}

struct Mode {
  Factor speed;
  std::array<Factor, 6> velocities{};
};

Factor bilinear(const ComplexVec3& a, const ComplexVec3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

Mode elastic_mode(const Medium& medium, Polarisation polarisation, const Vec3& n,
                  const Softening& softening) {
  const Matrix christoffel = sandwich(medium.strain_along(n), medium.stiffness());
  const Vec3 nominal = particle_motion(polarisation, n);
  const Matrix vectors = eigensystem(christoffel).vectors;
  ComplexVec3 v{};
  std::array<ComplexVec3, 3> rows{};
  for (int i = 0; i < 3; ++i) {
    v[i] = medium.anisotropy ? vectors(i, 2 - static_cast<int>(polarisation)) : nominal[i];
    for (int j = 0; j < 3; ++j)
      rows[i][j] = softening.whole * christoffel(i, j) + softening.dilatation * n[i] * n[j];
  }
  const auto modulus = [&] {
    return bilinear(v, {bilinear(rows[0], v), bilinear(rows[1], v), bilinear(rows[2], v)}) /
           bilinear(v, v);
  };
  // Rayleigh's iteration, with the adjugate for the inverse.
  for (int round = 0; round < 8 && medium.anisotropy && softening.dilatation != 0.0; ++round) {
    std::array<ComplexVec3, 3> shifted = rows;
    for (int i = 0; i < 3; ++i) shifted[i][i] -= modulus();
    ComplexVec3 next{};
    for (int i = 0; i < 9; ++i) {
      const ComplexVec3& a = shifted[(i / 3 + 1) % 3];
      const ComplexVec3& b = shifted[(i / 3 + 2) % 3];
      next[i % 3] += v[i / 3] * (a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
    }
    const Factor length = std::sqrt(bilinear(next, next));
    for (int i = 0; i < 3 && length != 0.0; ++i) v[i] = next[i] / length;
  }
  return {std::sqrt(modulus() / medium.rho), {v[0], v[1], v[2]}};
}

/// `rho_flow` includes the drag.
Mode porous_mode(const Medium& medium, Polarisation polarisation, const Vec3& n, Factor rho_flow) {
  const double rho_fluid = medium.pores->rho_fluid;
  const Matrix c = medium.stiffness();
  Factor square = medium.pores->mu / (medium.rho - rho_fluid * rho_fluid / rho_flow);
  std::array<Factor, 2> parts{1, -rho_fluid / rho_flow};
  const bool is_shear = polarisation == Polarisation::kSv || polarisation == Polarisation::kSh;
  if (!is_shear) {
    const Factor a = medium.rho * rho_flow - rho_fluid * rho_fluid;
    const Factor b =
        (c(0, 0) * rho_flow + c(6, 6) * medium.rho - 2 * c(0, 6) * rho_fluid) / (2.0 * a);
    const Factor product = (c(0, 0) * c(6, 6) - c(0, 6) * c(0, 6)) / a;
    const Factor fast = b * (1.0 + std::sqrt(1.0 - product / (b * b)));
    square = polarisation == Polarisation::kP ? fast : product / fast;
    parts = {c(6, 6) - square * rho_flow, square * rho_fluid - c(0, 6)};
    const Factor larger = std::abs(parts[0]) > std::abs(parts[1]) ? parts[0] : parts[1];
    parts = {parts[0] / larger, parts[1] / larger};
  }
  const Vec3 along = is_shear ? particle_motion(polarisation, n) : n;
  Mode mode{std::sqrt(square)};
  for (int i = 0; i < 6; ++i) mode.velocities[i] = parts[i / 3] * along[i % 3];
  return mode;
}

HarmonicWave::Amplitudes amplitudes_of(const Medium& medium, const Mode& mode, const Vec3& n,
                                       const Softening& softening) {
  const Matrix stress = medium.stiffness() * medium.strain_along(n);
  HarmonicWave::Amplitudes q{};
  for (int j = 0; j < stress.columns(); ++j) {
    q[j < 3 ? j : kWx + j - 3] = mode.velocities[j];
    for (int i = 0; i < stress.rows(); ++i) {
      const Factor modulus =
          softening.whole * stress(i, j) + (i < 3 && j < 3 ? softening.dilatation * n[j] : 0);
      q[i < 6 ? kXx + i : kSuction] -= modulus * mode.velocities[j] / mode.speed;
    }
  }
  if (is_fluid(medium.physics)) q[kYy] = q[kZz] = q[kXx];
  return q;
}

}  // namespace

TravellingWave plane_wave(const Medium& medium, Polarisation polarisation, const Vec3& direction,
                          double wavelength, double reference_frequency) {
  const double length = norm(direction);
  if (!std::isnormal(length)) {
    throw InputError("the direction of a plane wave must be finite and not zero");
  }
  if (polarisation == Polarisation::kSlowP && !medium.pores)
    throw InputError("a slow P wave needs a porous medium");
  if ((polarisation == Polarisation::kP ? medium.vp : medium.vs) <= 0)
    throw InputError("a plane wave needs a positive vp for P, and vs for SV or SH");
  const Vec3 n{direction[0] / length, direction[1] / length, direction[2] / length};
  Mode mode = medium.pores ? porous_mode(medium, polarisation, n, medium.pores->rho_flow)
                           : elastic_mode(medium, polarisation, n, {});
  const double speed = mode.speed.real() + dot(medium.flow, n);
  const double omega = wavenumber_of(wavelength) * speed;
  const Softening softening =
      softening_at(medium, omega / (2 * std::numbers::pi * reference_frequency));
  mode = medium.pores ? porous_mode(medium, polarisation, n,
                                    {medium.pores->rho_flow, medium.pores->drag / omega})
                      : elastic_mode(medium, polarisation, n, softening);
  mode.speed /= Factor(1, medium.kosloff / omega);
  const Factor k = omega / (mode.speed + dot(medium.flow, n));
  return {speed, HarmonicWave(amplitudes_of(medium, mode, n, softening),
                              {k * n[0], k * n[1], k * n[2]}, omega)};
}

}  // namespace tremula
