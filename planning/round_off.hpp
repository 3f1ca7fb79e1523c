// When single precision is not enough.
#pragma once

#include "ader/plan.hpp"

namespace tremula {

/// The cheapest whose round-off stays within the plan's accuracy. It needs the sources' shapes.
Precision precision_for(const Plan& plan);

}  // namespace tremula
