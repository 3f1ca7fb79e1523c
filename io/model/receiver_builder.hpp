#pragma once

#include "io/model/model_builder.hpp"
#include "io/model/placer.hpp"

namespace tremula {

/// Adds the model's receivers, their sites, and those that are skipped. Throws InputError.
void place_receivers(const Scenario& scenario, const Placer& placer, BuiltModel& built);

}  // namespace tremula
