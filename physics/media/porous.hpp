// Biot's equations at low frequency, for a frame with the velocity v and a filtration w:
//   rho dv/dt + rho_fluid dw/dt = div sigma,
//   rho_fluid dv/dt + rho_flow dw/dt = -grad p - drag w,
//   d sigma/dt = lambda (div v) I + mu (grad v + grad v^T) - beta (dp/dt) I,
//   dp/dt = -m (beta div v + div w).
#pragma once

#include "physics/media/medium.hpp"

namespace tremula {

constexpr MediumTraits kPorousTraits{.has_frame = true, .has_pressure = true};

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
  /// Of a face's sample: the depth of pores whose drag adds to its impedance.
  double skin = 0;
  double slowest = 0;  ///< the speed of the slowest wave that travels

  /// What resists the filtration once the frame is free to recoil.
  double reduced_inertia(double rho) const { return rho_flow - rho_fluid * rho_fluid / rho; }
};

/// A porous medium of that mean density, with its speeds filled in. A slow wave that the drag ends
/// well within `duration` does not count as travelling.
Medium porous_medium(double rho, Pores pores, double duration);

/// Gassmann's solid, in which the fluid moves with the frame. Other media stay as they are.
Medium undrained(const Medium& medium);

}  // namespace tremula
