#pragma once

#include <vector>

#include "ader/faults/rupture.hpp"
#include "ader/solver.hpp"
#include "io/scenario/output_spec.hpp"
#include "io/writers/output_folder.hpp"

namespace tremula {

/// Writes snapshots/mesh.pvtu, with each element's level, cluster, rank, layer and medium.
/// Collective.
void write_mesh(OutputFolder& folder, const Discretisation& discretisation);

/// A fault as one quadrilateral for each node, with its rupture time, slip and peak slip rate.
void write_rupture_surface(OutputFolder& folder, const std::string& name, const Rupture& rupture);

/// Adds the wave field outside the absorbing layers to the series snapshots/NAME.pvd, whose `times`
/// so far it extends: a volume as Lagrange hexahedra, a surface or slice as quadrilaterals.
/// Collective. The series is whole after every call.
void write_snapshot(OutputFolder& folder, const View& view, const Discretisation& discretisation,
                    const Solver& solver, std::vector<double>& times);

}  // namespace tremula
