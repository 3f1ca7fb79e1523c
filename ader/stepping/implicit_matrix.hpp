#pragma once

#include "ader/discretisation.hpp"
#include "ader/stepping/sparse_system.hpp"

namespace tremula {

/// This rank's rows of  I - scale L  on those local elements, with all others held at rest. The
/// unknowns go element by element, as `Solver::pack` orders them. Collective.
SparseEntries implicit_matrix(const Discretisation& discretisation,
                              const std::vector<int>& elements, double scale);

}  // namespace tremula
