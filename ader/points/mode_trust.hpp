#pragma once

#include "ader/discretisation.hpp"

namespace tremula {

/// The weight, from 0 to 1, that a reading of the velocity gives the cell's highest modes.
///
/// On a rough element the flux turns the stress's error into those modes. With s what the band's
/// waves put into them and e that error, Wiener's weight s^2 / (s^2 + e^2) leaves the least misfit.
double trust_in_highest_modes(const Discretisation& discretisation, const Cell& cell);

}  // namespace tremula
