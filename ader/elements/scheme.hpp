#pragma once

#include <array>
#include <limits>
#include <string_view>

#include "ader/elements/degrees.hpp"

namespace tremula {

enum class Precision { kSingle, kDouble };

enum class Flux { kUpwind, kPenalty, kCentral };
constexpr std::array<std::string_view, 3> kFluxNames{"upwind", "penalty", "central"};

enum class Integrator { kAder, kRungeKutta, kLeapfrog, kImex };
constexpr std::array<std::string_view, 4> kIntegratorNames{"ader", "runge_kutta", "leapfrog",
                                                           "imex"};

struct Scheme {
  int degree = 5;  ///< of the seams, and of the elements unless the plan has a rule for theirs
  NodeSet nodes = NodeSet::kGauss;
  Precision precision = Precision::kSingle;
  int predictor_depth = 2;  ///< M; the order in time is M + 1
  bool local_stepping = true;
  double courant = 0.95;  ///< the step as a fraction of the estimated stability limit

  Flux flux = Flux::kUpwind;
  double penalty = 0.5;  ///< Ye's weight; 1/2 is upwind for P waves
  Integrator integrator = Integrator::kAder;
  double longest_step = std::numeric_limits<double>::max();  ///< that is accurate enough
  /// With "imex": the most that the elements which are too small for the step may have together.
  double implicit_unknowns = 30'000;

  /// Of the springs on the faces: the part of a jump's dashpot force that they gain in a stable
  /// step. Without them, the elements around a source filter their highest modes.
  double springs = 0;

  /// Isotropic solids whose step is no longer take Verlet's predictor, which is cheaper.
  double longest_verlet_step = 0;
  double verlet_omega = 0;  ///< at which that makes no error of phase

  /// The weight of the jumps in the hat variables.
  double damping() const {
    return flux == Flux::kUpwind ? 1 : (flux == Flux::kPenalty ? 2 * penalty : 0);
  }
  int nodes_per_element() const { return (degree + 1) * (degree + 1) * (degree + 1); }
};

}  // namespace tremula
