#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ader/observers/coda.hpp"
#include "ader/solver.hpp"

namespace tremula {

/// Measures the energy, and tells a blow-up from physics by what the equations allow: the root of
/// the energy grows no faster than the sources can drive it, and not at all once they are silent.
/// Growth that is still far under those bounds shows in the `Coda`.
class EnergyWatch {
 public:
  struct Reading {
    double energy = 0;    ///< in joules, absorbing layers left out
    std::string failure;  ///< where and when the run blew up; empty if it has not
  };

  /// Both are collective. A watch starts with the run, while all sources' elements are awake.
  EnergyWatch(const Discretisation& discretisation, const Solver& solver);
  /// `has_released` says whether a dynamic mesh has dropped regions, which sets lasting strain
  /// free.
  Reading read(const Discretisation& discretisation, const Solver& solver, bool has_released);

  /// What a resumed run needs of it.
  struct Bounds {
    double most_possible = 0;
    double silent_from = 0;
    double first_in_silence = -1;  ///< negative until then
    double most_kinetic = 0;
    double least_in_coda = 0;  ///< of the whole energy
    Coda coda{};
  };
  explicit EnergyWatch(const Bounds& bounds) : bounds_(bounds) {}
  const Bounds& bounds() const { return bounds_; }

 private:
  struct Sums {
    double in_core = 0;
    double whole = 0;
    double kinetic = 0;
  };
  bool breaks_bounds(double time, const Sums& sums, double of_faults);
  std::optional<double> growth_of_coda(const Model& model, double time, const Sums& sums,
                                       bool has_released);

  Bounds bounds_;
};

}  // namespace tremula
