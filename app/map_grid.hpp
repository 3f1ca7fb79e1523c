// Where and when the maps of shaking sample the ground.
#pragma once

#include "app/setup.hpp"

namespace tremula {

/// Without maps to write the grid is coarse, for the report. Throws InputError if the maps would be
/// too large.
PixelGrid map_grid(const Scenario& scenario, const Plan& plan, double memory);

std::int64_t cycles_between_map_samples(const Setup& setup);

}  // namespace tremula
