// Anderson's (2004) scores, from 0 to 10: over 8 is excellent, over 6 good, and over 4 fair.
#pragma once

#include <string_view>

#include "signal/misfit.hpp"

namespace tremula {

constexpr std::array<std::string_view, 10> kScoreNames{"arias_duration",
                                                       "energy_duration",
                                                       "arias_intensity",
                                                       "energy_integral",
                                                       "pga",
                                                       "pgv",
                                                       "pgd",
                                                       "response_spectrum",
                                                       "fourier_spectrum",
                                                       "correlation"};

/// Each is the mean over the components that move. The spectra are taken within `band`, in Hz.
std::array<double, kScoreNames.size()> anderson_scores(const AlignedPair& pair,
                                                       const Interval& band);

/// Of one component of the acceleration: the peak pseudo-acceleration with 5 % damping.
double response_at(const Seismogram& acceleration, int component, double frequency);

}  // namespace tremula
