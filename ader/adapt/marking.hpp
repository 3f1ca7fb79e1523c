// Where the waves need the mesh until the next regrid.
//
// An element's error on coarser cells follows from its modes: halving the resolution multiplies
// the mode of degree m by about 2^m, but cannot lose more than all of it. That error is held
// against the strongest wave in the domain, scaled to the element's own distance from the sources
// and to its impedance. What is allowed is a share of `mesh.accuracy`.
//
// Only the velocity calls for finer cells, and only outside the absorbing layers. A lasting stress
// goes nowhere, but it keeps its own element as it is, since a change would set it moving. So does
// a wave in an absorbing layer, whose coarse cells echo more.
#pragma once

#include "ader/adapt/cell_facts.hpp"
#include "ader/solver.hpp"

namespace tremula {

/// One entry for each local element.
struct Marks {
  std::vector<bool> fine;   ///< as in the static mesh
  std::vector<bool> awake;  ///< at any level
  std::vector<bool> kept;   ///< no coarser than it is
};

/// What earlier regrids leave for later ones.
struct MarkingHistory {
  double strongest = 0;
  bool has_released = false;
  bool was_over_budget = false;
};

/// For the span of time that the mesh must serve. Collective.
Marks mark_elements(const Plan& plan, Discretisation& discretisation, CellFactCache& cache,
                    const std::vector<ModeContent>& contents, const Interval& span,
                    MarkingHistory& history, const std::vector<bool>& at_fronts = {});

}  // namespace tremula
