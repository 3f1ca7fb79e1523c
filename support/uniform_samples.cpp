#include "support/uniform_samples.hpp"

#include <cmath>
#include <numbers>

namespace tremula {

Stencil stencil_at(double index) {
  Stencil stencil{static_cast<int>(std::floor(index)) - (kStencil / 2 - 1), {}};
  // Each weight is the product of the distances to the samples before it and to those after it.
  constexpr std::array<double, kStencil> kDenominators{-120, 24, -12, 12, -24, 120};
  const double offset = index - stencil.first;
  double before = 1;
  for (int i = 0; i < kStencil; ++i) {
    stencil.weights[i] = before;
    before *= offset - i;
  }
  double after = 1;
  for (int i = kStencil - 1; i >= 0; --i) {
    stencil.weights[i] = stencil.weights[i] * after / kDenominators[i];
    after *= offset - i;
  }
  return stencil;
}

std::vector<double> half_kernel(double wavelength) {
  if (wavelength <= 2) return {1};
  const double reach = 2.75 * wavelength;
  std::vector<double> kernel{1};
  double sum = 1;
  for (int i = 1; i < reach; ++i) {
    const double phase = 2 * std::numbers::pi * i / wavelength;
    const double angle = std::numbers::pi * i / reach;
    const double window = 0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
    kernel.push_back(std::sin(phase) / phase * window);
    sum += 2 * kernel.back();
  }
  for (double& weight : kernel) weight /= sum;
  return kernel;
}

}  // namespace tremula
