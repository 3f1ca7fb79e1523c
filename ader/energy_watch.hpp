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

  /// Both are collective.
  EnergyWatch(const Discretisation& discretisation, const Solver& solver);
  Reading read();

 private:
  const Discretisation& discretisation_;
  const Solver& solver_;
  std::vector<bool> in_core_;
  double most_possible_ = 0;
  double silent_from_ = 0;
  std::optional<double> first_in_silence_;
};

}  // namespace tremula
