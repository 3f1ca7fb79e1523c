#pragma once

#include "ader/solver.hpp"

namespace tremula {

/// Errors relative to the exact solution's own norm.
struct FieldError {
  double l2 = 0;  ///< of the velocity
  double energy = 0;
};

/// Against the model's exact solution at the solver's time, integrated with two more points along
/// each axis than the elements have. Collective.
FieldError exact_error(const Discretisation& discretisation, const Solver& solver);

}  // namespace tremula
