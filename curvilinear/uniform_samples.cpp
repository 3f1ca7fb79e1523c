#include "curvilinear/uniform_samples.hpp"

#include <cmath>
#include <numbers>

namespace tremula {

Stencil stencil_at(double index) {
  Stencil stencil{static_cast<int>(std::floor(index)) - (kStencil / 2 - 1), {}};
  for (int i = 0; i < kStencil; ++i) {
    double numerator = 1;
    double denominator = 1;
    for (int m = 0; m < kStencil; ++m) {
      if (m == i) continue;
      numerator *= index - stencil.first - m;
      denominator *= i - m;
    }
    stencil.weights[i] = numerator / denominator;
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
