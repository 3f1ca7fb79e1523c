// What is wrong with a scenario only as a whole. Each throws InputError.
#pragma once

#include "io/scenario/scenario.hpp"

namespace tremula {

/// Refuses a flow into a solid, a wall or another fluid, and notes one that diverges.
void check_flows(const Model& model, std::vector<std::string>& notes);

/// Refuses one over 1 in size, since the mesh and the steps are made for the stated flows, and one
/// that the run could not follow.
void check_flow_factor(const Model& model, Integrator integrator);

/// Refuses an integrator that would be unstable in the model.
void check_integrator(const Model& model, Integrator integrator);

}  // namespace tremula
