// Every medium is a symmetric system for its velocities u and stresses s,
//   M du/dt = sum_k E_k^T d_k s,        ds/dt = C sum_k E_k d_k u,
// with the energy (u^T M u + s^T C^-1 s) / 2. Stresses are in Voigt's order.
// A frame has u = v and s = sigma, a fluid u = v and s = -p, and both together u = (v, w) and
// s = (sigma, -p). Each medium's own file has its matrices.
#pragma once

#include <memory>

#include "physics/media/elastic.hpp"
#include "support/matrix.hpp"

namespace tremula {

/// The one list of media. For each, physics/media/ has a `MediumLaw` and ader/media/ a kernel.
enum class Physics {
  kSolid,
  kAnisotropic,
  kFluid,
  kMovingFluid,
  kPorous,
  kCount  ///< no medium
};

/// All that code outside a medium's own files knows of its kind.
struct MediumTraits {
  bool has_frame = false;     ///< v and sigma
  bool has_pressure = false;  ///< it holds a fluid, in pores or alone
  bool is_carried = false;    ///< by its `flow`
  bool is_isotropic = false;  ///< rho, vp and vs give its impedances
  bool is_reversible = true;  ///< no field's rate depends on that field itself, losses aside
};

const MediumTraits& traits_of(Physics physics);
inline bool is_fluid(Physics physics) { return !traits_of(physics).has_frame; }
inline bool has_pressure(Physics physics) { return traits_of(physics).has_pressure; }
inline bool has_pores(Physics physics) { return !is_fluid(physics) && has_pressure(physics); }

enum class Loss { kNone, kConstantQ, kKosloff };

struct Pores;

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
