#include "physics/media/anisotropy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numbers>

#include "curvilinear/vector_algebra.hpp"
#include "physics/media/medium_law.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kSampledDirections = 3000;
constexpr int kDirectionsOfNode = 40;

/// The axes, and so many more over a half sphere.
std::vector<Vec3> spread_directions(int count) {
  std::vector<Vec3> all{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (int i = 0; i < count; ++i) {
    const double z = (i + 0.5) / count;
    const double angle = 2 * std::numbers::pi * std::numbers::phi * i;
    all.push_back(
        {std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle), z});
  }
  return all;
}

/// Calls `visit(n, waves)` for many directions, with the squared speeds and the polarisations.
template <class Visitor>
void for_plane_waves(const Medium& medium, const Visitor& visit) {
  const Matrix stiffness = 1 / medium.rho * medium.stiffness();
  for (const Vec3& n : spread_directions(kSampledDirections))
    visit(n, eigensystem(sandwich(medium.strain_along(n), stiffness)));
}

/// The least and the greatest eigenvalue of the Christoffel matrix, by the roots of its cubic.
Interval moduli_along(const Matrix& stiffness, const Vec3& n) {
  std::array<Vec3, 3> g{};
  for (int i = 0; i < 3; ++i) {
    for (int k = i; k < 3; ++k) {
      for (int jl = 0; jl < 9; ++jl)
        g[i][k] += stiffness(stress_field(i, jl / 3) - kXx, stress_field(k, jl % 3) - kXx) *
                   n[jl / 3] * n[jl % 3];
      g[k][i] = g[i][k];
    }
  }
  const double mean = (g[0][0] + g[1][1] + g[2][2]) / 3;
  for (int i = 0; i < 3; ++i) g[i][i] -= mean;
  const double size = std::sqrt((dot(g[0], g[0]) + dot(g[1], g[1]) + dot(g[2], g[2])) / 6);
  if (size == 0) return {mean, mean};
  const double angle =
      std::acos(std::clamp(dot(g[0], cross(g[1], g[2])) / (2 * size * size * size), -1.0, 1.0)) / 3;
  return {mean + 2 * size * std::cos(angle + 2 * std::numbers::pi / 3),
          mean + 2 * size * std::cos(angle)};
}

/// Without its speeds.
Medium medium_with(double rho, const Matrix& stiffness) {
  const Eigensystem moduli = eigensystem(stiffness);
  if (!(moduli.values[0] > 1e-9 * moduli.values[5])) {
    throw InputError(fmt::format(
        "the stiffness is not positive definite: its eigenvalues run from {:.4g} to {:.4g} Pa",
        moduli.values[0], moduli.values[5]));
  }
  Medium medium{{rho, 0, std::numeric_limits<double>::max()}, Physics::kAnisotropic};
  medium.anisotropy = std::make_shared<const Matrix>(stiffness);
  return medium;
}

Matrix rotation_about(int axis, double degrees) {
  const double angle = degrees * std::numbers::pi / 180;
  const int a = (axis + 1) % 3;
  const int b = (axis + 2) % 3;
  Matrix rotation = Matrix::identity(3);
  rotation(a, a) = rotation(b, b) = std::cos(angle);
  rotation(b, a) = std::sin(angle);
  rotation(a, b) = -std::sin(angle);
  return rotation;
}

class AnisotropicLaw final : public MediumLaw {
 public:
  AnisotropicLaw() : MediumLaw(kAnisotropicTraits) {}

  Matrix stiffness(const Medium& medium) const override { return *medium.anisotropy; }
  Matrix impedance(const Medium& medium, const Vec3& n) const override {
    return square_root(medium.rho * sandwich(medium.strain_along(n), *medium.anisotropy));
  }
  double p_modulus(const Medium& medium) const override {
    const Matrix& c = *medium.anisotropy;
    double sum = 0;
    for (int i = 0; i < 3; ++i) sum += 3 * c(i, i) + 2 * c(i, (i + 1) % 3) + 4 * c(3 + i, 3 + i);
    return sum / 15;
  }
};

}  // namespace

const MediumLaw& part_of_medium(Listed<Physics::kAnisotropic, MediumLaw> /*kind*/) {
  static const AnisotropicLaw kLaw;
  return kLaw;
}

Matrix transversely_isotropic(const Isotropic& along_axis, const Thomsen& thomsen) {
  const double c33 = along_axis.rho * along_axis.vp * along_axis.vp;
  const double c44 = along_axis.mu();
  const double square = (c33 - c44) * (c33 - c44 + 2 * thomsen.delta * c33);
  if (square < 0) throw InputError("delta is too negative for these vp and vs");
  Matrix c(6, 6);
  c(0, 0) = c(1, 1) = c33 * (1 + 2 * thomsen.epsilon);
  c(2, 2) = c33;
  c(3, 3) = c(4, 4) = c44;
  c(5, 5) = c44 * (1 + 2 * thomsen.gamma);
  c(0, 1) = c(1, 0) = c(0, 0) - 2 * c(5, 5);
  c(0, 2) = c(2, 0) = c(1, 2) = c(2, 1) = std::sqrt(square) - c44;
  return c;
}

Matrix tilted(const Matrix& stiffness, double tilt, double azimuth, double spin) {
  const Matrix r = rotation_about(2, -azimuth) * rotation_about(0, -tilt) *
                   rotation_about(2, azimuth) * rotation_about(2, spin);
  // Bond's matrix, which turns a stress.
  Matrix bond(6, 6);
  for (int i = 0; i < 3; ++i) {
    for (int j = i; j < 3; ++j) {
      for (int k = 0; k < 9; ++k)
        bond(stress_field(i, j) - kXx, stress_field(k / 3, k % 3) - kXx) +=
            r(i, k / 3) * r(j, k % 3);
    }
  }
  return sandwich(bond.transposed(), stiffness);
}

Medium anisotropic_node(double rho, const Matrix& stiffness) {
  static const std::vector<Vec3> kDirections = spread_directions(kDirectionsOfNode);
  Medium medium = medium_with(rho, stiffness);
  for (const Vec3& n : kDirections) {
    const Interval moduli = moduli_along(stiffness, n);
    medium.vs = std::min(medium.vs, std::sqrt(moduli.low / rho));
    medium.vp = std::max(medium.vp, std::sqrt(moduli.high / rho));
  }
  return medium;
}

Medium anisotropic_medium(double rho, const Matrix& stiffness) {
  Medium medium = medium_with(rho, stiffness);
  for_plane_waves(medium, [&](const Vec3&, const Eigensystem& waves) {
    medium.vs = std::min(medium.vs, std::sqrt(waves.values[0]));
    medium.vp = std::max(medium.vp, std::sqrt(waves.values[2]));
  });
  return medium;
}

Vec3 backward_shares(const Medium& medium) {
  Vec3 shares{};
  if (!medium.anisotropy) return shares;
  for_plane_waves(medium, [&](const Vec3& n, const Eigensystem& waves) {
    const Matrix stresses = *medium.anisotropy * medium.strain_along(n) * waves.vectors;
    for (int axis = 0; axis < 3; ++axis) {
      Vec3 part{};
      part[axis] = n[axis];
      const Matrix fluxes = (medium.strain_along(part) * waves.vectors).transposed() * stresses;
      for (int wave = 0; wave < 3; ++wave)
        shares[axis] =
            std::max(shares[axis], -fluxes(wave, wave) / (medium.rho * waves.values[wave]));
    }
  });
  for (double& share : shares) share = share > 1e-9 ? share : 0;
  return shares;
}

}  // namespace tremula
