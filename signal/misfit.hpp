// Misfits between a test seismogram and a reference. With their wavelet transforms W and R, the
// envelope and phase differences of Kristekova et al. (2006, 2009) are, for each component,
//   dE = |W| - |R|,    dP = |R| arg(W / R) / pi.
// They are normalised globally, by the strongest component of the reference:
//   TFEM = dE / max |R|,    EM = sqrt(sum dE^2 / max sum |R|^2),    and likewise TFPM and PM,
// with sums over the samples and over logarithmically spaced frequencies.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "signal/seismogram.hpp"

namespace tremula {

/// Two seismograms at the same times.
struct AlignedPair {
  Seismogram test;
  Seismogram reference;
};

/// Both over their common span, or nothing if that holds fewer than two samples. They meet at the
/// coarser one's times, since the finer one interpolates better. With a band they are filtered,
/// and meet at the finer one's times, so that nothing is aliased into the band.
std::optional<AlignedPair> align(const Seismogram& test, const Seismogram& reference,
                                 const std::optional<Interval>& band = std::nullopt);

/// |test - reference| / |reference| over all three components. Never NaN: it is 0 if both are
/// zero, and infinite if only the reference is zero or if a value is not finite.
double relative_l2(const AlignedPair& pair);

/// The same over the common span. Throws InputError if there is none.
double relative_l2(const Seismogram& test, const Seismogram& reference);

/// The envelope misfit or the phase misfit of one component, as fractions.
struct WaveletMisfit {
  double single_valued = 0;  ///< EM or PM
  double peak = 0;           ///< The largest modulus of TFEM or TFPM.
  /// TFEM or TFPM as [frequency][time], from the lowest frequency. Each of at most 300 columns
  /// holds the value of largest modulus in its stretch of time.
  std::vector<std::vector<double>> map;
};

struct TimeFrequencyMisfit {
  Interval frequencies;
  std::array<WaveletMisfit, 3> envelope;  ///< Positive where the test is stronger.
  std::array<WaveletMisfit, 3> phase;     ///< Positive where the test is early; 1 is half a period.
};

/// At 100 frequencies, from `frequencies.low` > 0 to `frequencies.high` in Hz. Throws InputError
/// if the reference is zero.
TimeFrequencyMisfit time_frequency_misfit(AlignedPair pair, const Interval& frequencies);

}  // namespace tremula
