#pragma once

#include <filesystem>
#include <vector>

#include "ader/solver.hpp"
#include "io/scenario/output_spec.hpp"

namespace tremula {

/// Writes folder/mesh.pvtu, with each element's level, cluster, rank, layer and medium. Collective.
void write_mesh(const std::filesystem::path& folder, const Discretisation& discretisation);

/// Adds the wave field outside the absorbing layers to the series folder/NAME.pvd, whose `times` so
/// far it extends: a volume as Lagrange hexahedra, a surface or slice as quadrilaterals.
/// Collective. The series is whole after every call.
void write_snapshot(const std::filesystem::path& folder, const View& view,
                    const Discretisation& discretisation, const Solver& solver,
                    std::vector<double>& times);

}  // namespace tremula
