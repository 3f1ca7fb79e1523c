// Where Verlet's predictor is accurate enough.
#pragma once

#include "amr/meshing/sizing.hpp"
#include "planning/request.hpp"

namespace tremula {

bool may_take_verlet_steps(const Model& model, const Request& request);

void allow_verlet_steps(const SourceBand& band, const Sizing& sizing, double end_time,
                        Scheme& scheme);

}  // namespace tremula
