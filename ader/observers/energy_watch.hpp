#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ader/solver.hpp"

namespace tremula {

/// Measures the energy, and tells a blow-up from physics by what the equations allow: the root of
/// the energy grows no faster than the sources can drive it, and not at all once they are silent.
class EnergyWatch {
 public:
  struct Reading {
    double energy = 0;  ///< in joules, absorbing layers left out
    std::string fault;  ///< where and when the run blew up; empty if it has not
  };

  /// Both are collective. A watch starts with the run, while all sources' elements are awake.
  EnergyWatch(const Discretisation& discretisation, const Solver& solver);
  Reading read(const Discretisation& discretisation, const Solver& solver);

  /// What a resumed run needs of it.
  struct Bounds {
    double most_possible = 0;
    double silent_from = 0;
    double first_in_silence = -1;  ///< negative until then
  };
  explicit EnergyWatch(const Bounds& bounds) : bounds_(bounds) {}
  const Bounds& bounds() const { return bounds_; }

 private:
  Bounds bounds_;
};

}  // namespace tremula
