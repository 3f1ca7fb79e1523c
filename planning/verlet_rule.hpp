// Where Verlet's predictor is accurate enough.
#pragma once

#include "amr/meshing/sizing.hpp"
#include "planning/request.hpp"

namespace tremula {

/// Of steps that alternate velocity and stress, with the operator scaled to be exact at `omega`.
struct VerletTuning {
  double omega = 0;
  double longest_step = 0;
};
VerletTuning verlet_tuning(const SourceBand& band, const Sizing& sizing);

bool may_take_verlet_steps(const Model& model, const Request& request);

void allow_verlet_steps(const SourceBand& band, const Sizing& sizing, double end_time,
                        Scheme& scheme);

}  // namespace tremula
