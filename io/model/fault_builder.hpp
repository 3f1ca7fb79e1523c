#pragma once

#include "io/scenario/scenario.hpp"

namespace tremula {

/// Lays the faults and their stations into a model that has its media. Throws InputError for what
/// the mesh cannot follow.
void add_faults(const std::vector<FaultSpec>& specs, Model& model);

}  // namespace tremula
