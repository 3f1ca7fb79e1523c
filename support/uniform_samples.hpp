// Interpolating and low-passing evenly spaced samples.
#pragma once

#include <array>
#include <vector>

namespace tremula {

constexpr int kStencil = 6;

struct Stencil {
  int first;
  std::array<double, kStencil> weights;
};

/// Lagrange's weights of the samples around a fractional index.
Stencil stencil_at(double index);

/// A Blackman-windowed sinc from its centre outward; `wavelength` is in samples. It halves the
/// amplitude at that wavelength, keeps it from twice that on, and removes it below two thirds.
std::vector<double> half_kernel(double wavelength);

}  // namespace tremula
