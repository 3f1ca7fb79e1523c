#pragma once

#include "signal/seismogram.hpp"
#include "support/fourier.hpp"

namespace tremula {

/// The Fourier transform of one component, padded with zeros to at least `min_length` samples.
ComplexSeries component_spectrum(const Seismogram& seismogram, int component,
                                 std::size_t min_length);

/// The frequencies in Hz that leave 0.1 % of the energy on either side, but no less than one
/// period in the record, no more than 0.8 of the Nyquist frequency, and at least an octave.
Interval energetic_band(const Seismogram& seismogram);

}  // namespace tremula
