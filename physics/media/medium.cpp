#include "physics/media/medium.hpp"

#include <algorithm>

namespace tremula {
namespace {

/// Decay times of the filtration in a run, from which on the slow wave only diffuses.
constexpr double kDecaysOfDiffusion = 1000;

Matrix isotropic_stiffness(double lambda, double mu, int size) {
  Matrix c(size, size);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) c(i, j) = i == j ? lambda + 2 * mu : lambda;
    c(3 + i, 3 + i) = mu;
  }
  return c;
}

}  // namespace

double Medium::slowest() const {
  if (is_fluid(physics)) return vp - norm(flow);
  return pores ? pores->slowest : vs;
}

double Medium::p_modulus() const {
  if (!anisotropy) return rho * vp * vp;
  const Matrix& c = *anisotropy;
  double sum = 0;
  for (int i = 0; i < 3; ++i) sum += 3 * c(i, i) + 2 * c(i, (i + 1) % 3) + 4 * c(3 + i, 3 + i);
  return sum / 15;
}

Matrix Medium::inertia() const {
  Matrix m = rho * Matrix::identity(pores ? 6 : 3);
  for (int i = 0; i < 3 && pores; ++i) {
    m(i, 3 + i) = m(3 + i, i) = pores->rho_fluid;
    m(3 + i, 3 + i) = pores->rho_flow;
  }
  return m;
}

Matrix Medium::stiffness() const {
  if (is_fluid(physics)) return p_modulus() * Matrix::identity(1);
  if (anisotropy) return *anisotropy;
  if (!pores) return isotropic_stiffness(lambda(), mu(), 6);
  const double coupling = pores->beta * pores->modulus;
  Matrix c = isotropic_stiffness(pores->lambda + pores->beta * coupling, pores->mu, 7);
  for (int i = 0; i < 3; ++i) c(i, 6) = c(6, i) = coupling;
  c(6, 6) = pores->modulus;
  return c;
}

Matrix Medium::strain_along(const Vec3& n) const {
  if (is_fluid(physics)) return face_velocities(n);
  Matrix e(pores ? 7 : 6, pores ? 6 : 3);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) e(stress_field(i, j) - kXx, j) = n[i];
    if (pores) e(6, 3 + i) = n[i];
  }
  return e;
}

Matrix Medium::face_velocities(const Vec3& n) const {
  const int frame = is_fluid(physics) ? 0 : 3;
  Matrix t(frame + (has_pressure(physics) ? 1 : 0), pores ? 6 : 3);
  for (int i = 0; i < 3; ++i) {
    if (frame > 0) t(i, i) = 1;
    if (has_pressure(physics)) t(frame, frame + i) = n[i];
  }
  return t;
}

Matrix Medium::impedance(const Vec3& n) const {
  if (is_fluid(physics)) return rho * vp * Matrix::identity(1);
  if (physics == Physics::kSolid) {
    Matrix z = rho * vs * Matrix::identity(3);
    for (int i = 0; i < 9; ++i) z(i / 3, i % 3) += rho * (vp - vs) * n[i / 3] * n[i % 3];
    return z;
  }
  // Z is the geometric mean of the Christoffel matrix and of the inertia that the face feels.
  const Matrix spread = face_velocities(n).transposed();
  const Matrix christoffel = sandwich(strain_along(n) * spread, stiffness());
  if (!pores) return square_root(rho * christoffel);
  const Matrix mobility_root = square_root(sandwich(spread, inverse(inertia())));
  return sandwich(inverse(mobility_root), square_root(sandwich(mobility_root, christoffel)));
}

Matrix Medium::velocities_of(const State& q) const {
  Matrix u(pores ? 6 : 3, 1);
  for (int i = 0; i < u.rows(); ++i) u(i, 0) = q[i < 3 ? i : kWx + i - 3];
  return u;
}

Matrix Medium::stresses_of(const State& q) const {
  Matrix s(is_fluid(physics) ? 1 : (pores ? 7 : 6), 1);
  for (int i = 0; i < s.rows(); ++i) s(i, 0) = q[i < 6 ? kXx + i : kSuction];
  return s;
}

bool Medium::operator==(const Medium& other) const {
  return Isotropic::operator==(other) && physics == other.physics &&
         inverse_qp == other.inverse_qp && inverse_qs == other.inverse_qs &&
         kosloff == other.kosloff && flow == other.flow && inertia() == other.inertia() &&
         stiffness() == other.stiffness() && (!pores || pores->drag == other.pores->drag);
}

Medium porous_medium(double rho, Pores pores, double duration) {
  Medium medium{{rho, 0, 0}, Physics::kPorous};
  medium.pores = std::make_shared<const Pores>(pores);
  // Along x, with v and w along x alone.
  Matrix along(6, 2);
  along(0, 0) = along(3, 1) = 1;
  const Eigensystem squares =
      eigensystem(sandwich(medium.strain_along({1, 0, 0}) * along *
                               inverse(square_root(sandwich(along, medium.inertia()))),
                           medium.stiffness()));
  medium.vp = std::sqrt(squares.values[1]);
  medium.vs = std::sqrt(pores.mu / (rho - pores.rho_fluid * pores.rho_fluid / pores.rho_flow));
  const bool diffuses = pores.drag / pores.reduced_inertia(rho) * duration > kDecaysOfDiffusion;
  pores.slowest =
      diffuses ? std::sqrt(pores.mu / rho) : std::min(medium.vs, std::sqrt(squares.values[0]));
  medium.pores = std::make_shared<const Pores>(pores);
  return medium;
}

EnergyForm::EnergyForm(Medium medium) : medium_(std::move(medium)) {
  if (medium_.physics == Physics::kSolid) return;
  inertia_ = medium_.inertia();
  compliance_ = inverse(medium_.stiffness());
}

double EnergyForm::operator()(const State& q) const {
  if (medium_.physics == Physics::kSolid)
    return energy_density(q.data(), medium_.rho, medium_.lambda(), medium_.mu());
  return (sandwich(medium_.velocities_of(q), inertia_)(0, 0) +
          sandwich(medium_.stresses_of(q), compliance_)(0, 0)) /
         2;
}

}  // namespace tremula
