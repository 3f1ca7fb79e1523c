#pragma once

#include "io/scenario.hpp"
#include "io/section.hpp"

namespace tremula {

/// Reads [[source]] and [[receiver]].
void read_points(const Section& root, Scenario& scenario);

}  // namespace tremula
