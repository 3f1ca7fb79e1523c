#pragma once

#include <complex>
#include <vector>

namespace tremula {

using ComplexSeries = std::vector<std::complex<double>>;

/// X_k = sum_n x_n exp(-2 pi i k n / N), after zeros have filled the series up to N, the first
/// power of two that is at least `min_length`, the series' length, and 2.
ComplexSeries fourier_transform(ComplexSeries series, std::size_t min_length);

ComplexSeries inverse_fourier_transform(const ComplexSeries& spectrum);

}  // namespace tremula
