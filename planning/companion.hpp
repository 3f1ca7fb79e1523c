// A cheaper run on the same mesh, from which a run estimates its own misfit.
#pragma once

#include <optional>

#include "ader/plan.hpp"

namespace tremula {

/// With all degrees lower by two, as far as they go. None if the plan's own is the lowest.
std::optional<Plan> companion_of(const Plan& plan);

/// The misfit of a run of that degree, if its companion's seismogram is so far from its own.
double extrapolated_misfit(int degree, double difference);

}  // namespace tremula
