// How much of the mesh the waves will keep fine, from travel times alone.
#pragma once

#include "ader/plan.hpp"

namespace tremula {

/// A dynamic mesh's costs, over those of its finest state.
struct Activity {
  double time = 1;  ///< regrids included
  double peak_memory = 1;
};

/// A place counts as fine from its first arrival until the slowest wave has passed, or until it is
/// released. Waves between the two are often weak, so this errs on the high side.
Activity expected_activity(const Plan& plan, const Adaptation& adaptation);

}  // namespace tremula
