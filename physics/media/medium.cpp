#include "physics/media/medium.hpp"

#include <algorithm>

#include "physics/media/medium_law.hpp"

namespace tremula {

const MediumTraits& traits_of(Physics physics) { return listed<MediumLaw>(physics).traits(); }

double Medium::slowest() const { return listed<MediumLaw>(physics).slowest(*this); }
double Medium::p_modulus() const { return listed<MediumLaw>(physics).p_modulus(*this); }
Matrix Medium::inertia() const { return listed<MediumLaw>(physics).inertia(*this); }
Matrix Medium::stiffness() const { return listed<MediumLaw>(physics).stiffness(*this); }
Matrix Medium::impedance(const Vec3& n) const {
  return listed<MediumLaw>(physics).impedance(*this, n);
}

Matrix MediumLaw::impedance(const Medium& medium, const Vec3& n) const {
  const Matrix spread = medium.face_velocities(n).transposed();
  const Matrix christoffel = sandwich(medium.strain_along(n) * spread, stiffness(medium));
  const Matrix mobility_root = square_root(sandwich(spread, inverse(inertia(medium))));
  return sandwich(inverse(mobility_root), square_root(sandwich(mobility_root, christoffel)));
}

Matrix Medium::strain_along(const Vec3& n) const {
  if (is_fluid(physics)) return face_velocities(n);
  Matrix e(has_pores(physics) ? 7 : 6, has_pores(physics) ? 6 : 3);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) e(stress_field(i, j) - kXx, j) = n[i];
    if (has_pores(physics)) e(6, 3 + i) = n[i];
  }
  return e;
}

Matrix Medium::face_velocities(const Vec3& n) const {
  const int frame = is_fluid(physics) ? 0 : 3;
  Matrix t(frame + (has_pressure(physics) ? 1 : 0), has_pores(physics) ? 6 : 3);
  for (int i = 0; i < 3; ++i) {
    if (frame > 0) t(i, i) = 1;
    if (has_pressure(physics)) t(frame, frame + i) = n[i];
  }
  return t;
}

Matrix Medium::velocities_of(const State& q) const {
  Matrix u(has_pores(physics) ? 6 : 3, 1);
  for (int i = 0; i < u.rows(); ++i) u(i, 0) = q[i < 3 ? i : kWx + i - 3];
  return u;
}

Matrix Medium::stresses_of(const State& q) const {
  Matrix s(is_fluid(physics) ? 1 : (has_pores(physics) ? 7 : 6), 1);
  for (int i = 0; i < s.rows(); ++i) s(i, 0) = q[i < 6 ? kXx + i : kSuction];
  return s;
}

bool Medium::operator==(const Medium& other) const {
  return Isotropic::operator==(other) && physics == other.physics &&
         inverse_qp == other.inverse_qp && inverse_qs == other.inverse_qs &&
         kosloff == other.kosloff && flow == other.flow && inertia() == other.inertia() &&
         stiffness() == other.stiffness() && listed<MediumLaw>(physics).agree(*this, other);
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
