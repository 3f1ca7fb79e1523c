#pragma once

#include "ader/solver.hpp"

namespace tremula {

/// Sets the field to the model's exact solution at time 0. The memory of a lossy medium is that of
/// a wave which has always had the model's `exact_frequency`.
void start_from_exact_solution(const Discretisation& discretisation, Solver& solver);

}  // namespace tremula
