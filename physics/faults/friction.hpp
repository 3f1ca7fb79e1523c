// Friction at one point of a fault. With the trial shear Phi that a welded face would carry, the
// slip rate V solves  eta V + strength(V) = Phi,  where eta = Z+ Z- / (Z+ + Z-).
#pragma once

#include <array>
#include <string_view>

#include "support/limits.hpp"

namespace tremula {

enum class FrictionLaw { kSlipWeakening, kAgeing, kStrongWeakening };
constexpr std::array<std::string_view, 3> kFrictionNames{"slip_weakening", "ageing",
                                                         "strong_weakening"};

struct Friction {
  FrictionLaw law = FrictionLaw::kSlipWeakening;
  double distance = 0;  ///< D_c, or L

  // Slip weakening:  cohesion + sigma (static - (static - dynamic) min(path / D_c, 1)).
  double static_friction = 0;
  double dynamic_friction = 0;  ///< also the level that strong weakening falls to
  double cohesion = 0;
  double forced_time = kHuge;  ///< from which on it weakens without slip
  double forced_duration = 0;

  // Rate and state:  sigma a asinh(V exp(psi / a) / 2 V_0).
  double a = 0;
  double b = 0;
  double reference_friction = 0;
  double reference_rate = 0;
  double weakening_rate = 0;
  double initial_rate = 0;

  /// The state is the length of the slip's path, or theta with ageing, or else psi.
  struct State {
    double value = 0;
    double rate = 0;
  };
  State initial_state(double shear, double normal_stress) const;

  /// Takes a step about the time `middle`, with the state of its middle. `state.rate` becomes V.
  void step(State& state, double trial, double normal_stress, double eta, double middle,
            double duration) const;

  /// The slip over which a front loses most of its strength, and the fall of the friction there.
  double breakdown_slip() const;
  double breakdown_drop(double initial_friction) const;
  /// How near a point is to failing: 0 at its initial stress, and 1 at a front.
  double nearness(const State& state, double shear, double initial_shear,
                  double normal_stress) const;

 private:
  double strength(double path, double normal_stress, double time) const;
  double psi(double state) const;
  double evolved(double state, double rate, double duration) const;
};

}  // namespace tremula
