#pragma once

#include <string>

#include "signal/misfit.hpp"

namespace tremula {

/// An SVG of the test, the reference and their difference, with all components on one scale.
std::string overlay_plot(const AlignedPair& pair);

/// An SVG of TFEM and TFPM for each component.
std::string time_frequency_plot(const AlignedPair& pair, const TimeFrequencyMisfit& misfit);

}  // namespace tremula
