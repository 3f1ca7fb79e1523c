// Every medium is a symmetric system for its velocities u and stresses s,
//   M du/dt = sum_k E_k^T d_k s,        ds/dt = C sum_k E_k d_k u,
// with the energy (u^T M u + s^T C^-1 s) / 2. Stresses are in Voigt's order.
//
//   solid    u = v        s = sigma
//   fluid    u = v        s = -p
//   porous   u = (v, w)   s = (sigma, -p)      Biot's equations at low frequency
#pragma once

#include <memory>

#include "physics/media/elastic.hpp"
#include "support/matrix.hpp"

namespace tremula {

enum class Physics { kSolid, kAnisotropic, kFluid, kMovingFluid, kPorous };

constexpr bool is_fluid(Physics physics) {
  return physics == Physics::kFluid || physics == Physics::kMovingFluid;
}
/// Whether it holds a fluid, in pores or alone.
constexpr bool has_pressure(Physics physics) {
  return is_fluid(physics) || physics == Physics::kPorous;
}

enum class Loss { kNone, kConstantQ, kKosloff };

struct Pores {
  double rho_fluid = 0;
  double rho_flow = 0;  ///< tortuosity times rho_fluid over porosity
  double drag = 0;      ///< viscosity over permeability
  double lambda = 0;    ///< of the drained frame
  double mu = 0;
  double modulus = 0;  ///< Biot's m
  double beta = 0;
  /// In Pa s/m, of its faces to a fluid or to the air; infinite if the pores are sealed.
  double resistance = 0;
  double slowest = 0;  ///< the speed of the slowest wave that travels

  /// What resists the filtration once the frame is free to recoil.
  double reduced_inertia(double rho) const { return rho_flow - rho_fluid * rho_fluid / rho; }
};

/// In an anisotropic or porous medium, vp is the fastest speed and vs the slowest of shear waves.
struct Medium : Isotropic {
  Physics physics = Physics::kSolid;
  double inverse_qp = 0;
  double inverse_qs = 0;
  double kosloff = 0;  ///< zeta in  rho (d/dt + zeta)^2 u = div sigma
  Vec3 flow{};
  std::shared_ptr<const Matrix> anisotropy{};  ///< C
  std::shared_ptr<const Pores> pores{};

  double slowest() const;
  double fastest() const { return vp + norm(flow); }
  /// rho vp^2, or its mean over all directions.
  double p_modulus() const;

  Matrix inertia() const;
  Matrix stiffness() const;
  /// sum_k n_k E_k
  Matrix strain_along(const Vec3& n) const;
  /// The velocities that a face of unit normal n couples: v, or v.n in a fluid, or v and w.n.
  Matrix face_velocities(const Vec3& n) const;
  /// Z, for those velocities: an outgoing wave has the forces -Z u.
  Matrix impedance(const Vec3& n) const;

  /// u and s of a state.
  Matrix velocities_of(const State& q) const;
  Matrix stresses_of(const State& q) const;

  bool operator==(const Medium& other) const;
};

/// A porous medium of that mean density, with its speeds filled in. A slow wave that the drag ends
/// well within `duration` does not count as travelling.
Medium porous_medium(double rho, Pores pores, double duration);

/// The energy density of a medium's states.
class EnergyForm {
 public:
  explicit EnergyForm(Medium medium);
  double operator()(const State& q) const;

 private:
  Medium medium_;
  Matrix inertia_;
  Matrix compliance_;
};

}  // namespace tremula
