#pragma once

#include "ader/discretisation.hpp"
#include "curvilinear/highest_mode.hpp"

namespace tremula {

/// The weight, from 0 to 1, that a reading of the velocity gives the cell's highest mode along
/// each axis.
///
/// On a rough element the flux turns the stress's error into those modes. With s what the band's
/// waves put into them and e that error, Wiener's weight s^2 / (s^2 + e^2) leaves the least misfit.
Vec3 trust_in_highest_modes(const Discretisation& discretisation, const Cell& cell);

/// The basis at a point. It has no highest mode apart if the mesh does not spare that.
SplitBasis reading_basis(const MediumMesh& mesh, const SbpOperator& sbp, double x);

}  // namespace tremula
