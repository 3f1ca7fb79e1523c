#include "support/fourier.hpp"

#include <algorithm>
#include <bit>
#include <unsupported/Eigen/FFT>

namespace tremula {
namespace {

/// Kept between calls because its table of roots of unity costs more than a transform.
Eigen::FFT<double>& planner() {
  thread_local Eigen::FFT<double> fft;
  return fft;
}

}  // namespace

ComplexSeries fourier_transform(ComplexSeries series, std::size_t min_length) {
  series.resize(std::bit_ceil(std::max({min_length, series.size(), std::size_t{2}})));
  ComplexSeries spectrum(series.size());
  planner().fwd(spectrum.data(), series.data(), std::ssize(series));
  return spectrum;
}

ComplexSeries inverse_fourier_transform(const ComplexSeries& spectrum) {
  ComplexSeries series(spectrum.size());
  planner().inv(series.data(), spectrum.data(), std::ssize(spectrum));
  return series;
}

}  // namespace tremula
