// Moves an element's unknowns between levels.
//
// A child takes its parent's polynomial, or its projection if its degree is lower. A parent takes
// the projection of its children's, and on a curved element the constant that restores each field's
// integral. Weighting the projection by the Jacobian would do that too, but would not undo a split,
// and so amplify over many regrids.
//
// In a uniform box neither can raise the energy.
#pragma once

#include <span>
#include <string>

#include "ader/elements/medium_mesh.hpp"

namespace tremula {

/// Elements are packed as a solver packs them.
std::string to_descendant(const MediumMesh& mesh, Precision precision, const Cell& from,
                          const std::string& element, const Cell& to);

/// The children are in the order of `Cell::child`.
std::string to_parent(const MediumMesh& mesh, Precision precision, const Cell& parent,
                      std::span<const std::string> children);

}  // namespace tremula
