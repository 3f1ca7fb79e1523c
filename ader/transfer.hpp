// Moves an element's unknowns between levels.
//
// A child takes its parent's polynomial. A parent takes the projection of its children's, weighted
// by the Jacobian. With Gauss nodes both keep the integral of every field, on curved elements too.
// In a uniform box the first keeps the energy and the second can only lower it; on curved elements
// it changes by the error of the quadrature.
#pragma once

#include <span>
#include <string>

#include "ader/medium_mesh.hpp"

namespace tremula {

/// Elements are packed as a solver packs them.
std::string to_descendant(const MediumMesh& mesh, Precision precision, const Cell& from,
                          const std::string& element, const Cell& to);

/// The children are in the order of `Cell::child`.
std::string to_parent(const MediumMesh& mesh, Precision precision, const Cell& parent,
                      std::span<const std::string> children);

}  // namespace tremula
