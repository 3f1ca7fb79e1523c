#pragma once

#include <vector>

#include "ader/elements/medium_mesh.hpp"
#include "physics/sources/source_shape.hpp"

namespace tremula {

/// The integrals of a shape times each basis function of a cell, spared modes aside. Empty if it
/// misses the cell, whose reference box is `box`.
std::vector<double> project(const SourceShape& shape, const MediumMesh& mesh, const Cell& cell,
                            const Box& box);

}  // namespace tremula
