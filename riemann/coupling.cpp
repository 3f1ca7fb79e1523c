#include "riemann/coupling.hpp"

#include <cmath>

#include "physics/media/porous.hpp"

namespace tremula {
namespace {

Vec3 unit_vector(const Vec3& a) { return {a[0] / norm(a), a[1] / norm(a), a[2] / norm(a)}; }

bool has_frame(const Medium& medium) { return !is_fluid(medium.physics); }

Matrix impedance_through(const Medium& medium, const Vec3& area, Impedances impedances) {
  Matrix z = medium.impedance(unit_vector(area));
  if (impedances == Impedances::kOfPWaves && has_frame(medium)) {
    const double of_pores = z(3, 3);
    z = medium.rho * medium.vp * Matrix::identity(z.rows());
    if (medium.pores) z(3, 3) = of_pores;
  }
  if (medium.pores) z(3, 3) += medium.pores->drag * medium.pores->skin;
  Matrix to_velocities = Matrix::identity(z.rows());
  if (has_pressure(medium.physics)) to_velocities(z.rows() - 1, z.rows() - 1) = 1 / norm(area);
  return norm(area) * sandwich(to_velocities, z);
}

Matrix response_of(const Matrix& motions, const Matrix& impedance) {
  return sandwich(motions.transposed(), inverse(sandwich(motions, impedance)));
}

}  // namespace

Coupling couple(const Medium& minus, const Medium& plus, const Vec3& area, Impedances impedances) {
  const std::array sides{&minus, &plus};
  const std::array blocks{impedance_through(minus, area, impedances),
                          impedance_through(plus, area, impedances)};
  const int size = blocks[0].rows() + blocks[1].rows();
  const Pores* pores = has_frame(minus) == has_frame(plus) ? nullptr
                       : minus.pores                       ? minus.pores.get()
                                                           : plus.pores.get();
  const double resistance = pores != nullptr ? pores->resistance : 0;
  // The face moves as a whole, and fluid may cross it.
  const int moves = has_frame(minus) || has_frame(plus) ? 3 : 0;
  const bool leaks =
      has_pressure(minus.physics) && has_pressure(plus.physics) && std::isfinite(resistance);
  Coupling coupling{Matrix(size, size), {}, leaks && resistance > 0};
  Matrix motions(size, moves + (leaks ? 1 : 0));
  Matrix friction(size, size);
  for (int side = 0; side < 2; ++side) {
    const int first = side * blocks[0].rows();
    const int last = first + blocks[side].rows() - 1;
    coupling.impedance.place(first, first, blocks[side]);
    for (int i = 0; i < moves; ++i) {
      if (has_frame(*sides[side])) {
        motions(first + i, i) = 1;
      } else {
        motions(first, i) = area[i];
      }
    }
    if (leaks) motions(last, moves) = 1;
    if (leaks && sides[side]->pores) friction(last, last) = resistance / norm(area);
  }
  coupling.response = response_of(motions, coupling.impedance + friction);
  return coupling;
}

Coupling bound(const Medium& medium, const Boundary& boundary, const Vec3& area,
               Impedances impedances) {
  const Matrix z = impedance_through(medium, area, impedances);
  const Vec3 n = unit_vector(area);
  const Vec3 t =
      std::abs(n[0]) < 0.9 ? unit_vector({0, -n[2], n[1]}) : unit_vector({-n[1], n[0], 0});
  const Vec3 b{n[1] * t[2] - n[2] * t[1], n[2] * t[0] - n[0] * t[2], n[0] * t[1] - n[1] * t[0]};
  const double resistance = medium.pores && boundary.normal == 1 ? medium.pores->resistance : 0;

  // A motion that is reflected by gamma meets the resistance Z (1 - gamma) / (1 + gamma).
  Matrix motions(z.rows(), Matrix::kMost);
  std::array<double, 4> roots{};
  int count = 0;
  const auto allow = [&](double gamma, int first, const Vec3& direction) {
    if (gamma == -1) return;
    for (int i = 0; i < 3 && first + i < z.rows(); ++i) motions(first + i, count) = direction[i];
    roots[count++] = std::sqrt((1 - gamma) / (1 + gamma));
  };
  if (has_frame(medium)) {
    allow(boundary.normal, 0, n);
    allow(boundary.tangential, 0, t);
    allow(boundary.tangential, 0, b);
  }
  const bool leaks = has_pressure(medium.physics) && std::isfinite(resistance);
  if (leaks) allow(boundary.normal, z.rows() - 1, {1, 0, 0});
  Matrix chosen(Matrix::kMost, count);
  chosen.place(0, 0, Matrix::identity(count));
  motions = motions * chosen;

  Matrix reduced = sandwich(motions, z);
  bool resists = leaks && resistance > 0;
  if (resists) reduced(count - 1, count - 1) += resistance / norm(area);
  for (int i = 0; i < count; ++i) {
    resists = resists || roots[i] > 0;
    for (int j = 0; j < count; ++j) reduced(i, j) *= 1 + roots[i] * roots[j];
  }
  return {z, sandwich(motions.transposed(), inverse(reduced)), resists};
}

}  // namespace tremula
