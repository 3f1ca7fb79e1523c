// Rates and integrals of a series of vectors, to fourth order away from its ends.
#pragma once

#include "signal/seismogram.hpp"

namespace tremula {

Seismogram differentiated(const Seismogram& series);
/// From 0 at its start.
Seismogram integrated(const Seismogram& series);

}  // namespace tremula
