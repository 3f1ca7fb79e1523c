// The work that a plan would take for each second of simulated time, to choose between plans.
#pragma once

#include "ader/plan.hpp"
#include "amr/meshing/layout.hpp"

namespace tremula {

ElementCost cost_for(const Scheme& scheme, const Sizing& sizing);

/// Of the layout, and of the elements that are split around the first source.
double cost_of(const Plan& plan, const Layout& layout);

/// That of the whole run, from the mesh itself, which this rank builds alone. Unlike a forecast's,
/// it counts idle lanes and hanging faces. It is infinite if the mesh folds over.
double counted_work(Plan plan);

}  // namespace tremula
