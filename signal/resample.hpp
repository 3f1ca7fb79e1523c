#pragma once

#include "signal/seismogram.hpp"

namespace tremula {

/// The seismogram at `count` times within its span, by Lagrange interpolation through 32 centred
/// samples: an error under 1e-5 down to 4 samples a period. Towards the ends the stencil narrows to
/// 10 samples, and needs 14 a period for the same error. Nothing is filtered.
Seismogram resample(const Seismogram& seismogram, double start, double interval, std::size_t count);

}  // namespace tremula
