// The work that a plan would take for each second of simulated time, to choose between plans.
#pragma once

#include "ader/plan.hpp"

namespace tremula {

ElementCost cost_for(const Scheme& scheme);

/// Of the layout, and of the elements that are split around the first source.
double cost_of(const Plan& plan);

/// Whether a static plan's waves fill so little of its mesh that a dynamic one is cheaper.
bool gains_by_adapting(const Plan& plan);

}  // namespace tremula
