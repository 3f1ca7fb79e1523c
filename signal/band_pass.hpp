#pragma once

#include "signal/seismogram.hpp"

namespace tremula {

/// A Butterworth filter of order 4 run forwards and backwards: no phase shift, and the gain
///   1 / (1 + ((f^2 - low high) / (f (high - low)))^8),
/// which is 1/2 at the corners (in Hz). With low = 0 it is a low-pass. The signal is taken to be
/// zero outside the record.
Seismogram band_pass(Seismogram seismogram, const Interval& band);

}  // namespace tremula
