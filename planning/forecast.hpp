// What a run will cost, without running it.
#pragma once

#include "ader/plan.hpp"

namespace tremula {

/// Over all ranks. For a dynamic mesh these are those of its finest state.
struct Forecast {
  double elements = 0;
  double core_elements = 0;
  double solver_bytes = 0;
  double unknowns = 0;  ///< all that a checkpoint holds
  double nodes = 0;
  double node_updates = 0;
  double work = 0;  ///< in node updates of a plain elastic box
};

/// Over a run in which it takes so many steps.
double work_of_cell(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell, double steps);

/// Collective.
Forecast forecast_for(const Discretisation& discretisation);

/// From random paths down the trees, for a mesh of any size. It leaves out what keeps neighbours
/// within a level and a cluster of each other.
Forecast sampled_forecast(const Plan& plan);

/// Steps the mesh for a moment, on these processors. Collective.
double seconds_per_cycle(const Discretisation& discretisation);

/// Times a small block of plain boxes with the scheme, on this processor. Not collective.
double seconds_per_node_update(const Scheme& scheme);

}  // namespace tremula
