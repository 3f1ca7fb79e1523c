#include "curvilinear/elevation_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tremula {
namespace {

constexpr int kStencil = 6;

/// A line of samples, continued by point reflection in its ends, which continues a plane.
template <class Line>
double continued(const Line& line, int size, int i) {
  if (size == 1) return line(0);
  double offset = 0;
  double sign = 1;
  while (i < 0 || i >= size) {
    const int end = i < 0 ? 0 : size - 1;
    offset += sign * 2 * line(end);
    sign = -sign;
    i = 2 * end - i;
  }
  return offset + sign * line(i);
}

struct Stencil {
  int first;
  std::array<double, kStencil> weights;
};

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

/// A Blackman-windowed sinc from its centre outward; `wavelength` is in samples.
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

ElevationGrid filtered_along(const ElevationGrid& grid, int axis, double wavelength) {
  const std::vector<double> kernel = half_kernel(wavelength / grid.spacing[axis]);
  const int reach = static_cast<int>(kernel.size()) - 1;
  const int size = grid.size[axis];
  const std::array<std::size_t, 2> stride{1, static_cast<std::size_t>(grid.size[0])};
  ElevationGrid result = grid;
  std::vector<double> padded(size + 2 * reach);
  for (int across = 0; across < grid.size[1 - axis]; ++across) {
    const std::size_t start = across * stride[1 - axis];
    const auto line = [&](int i) { return grid.values[start + i * stride[axis]]; };
    for (int i = -reach; i < size + reach; ++i) padded[i + reach] = continued(line, size, i);
    for (int i = 0; i < size; ++i) {
      double sum = kernel[0] * padded[i + reach];
      for (int m = 1; m <= reach; ++m)
        sum += kernel[m] * (padded[i + reach - m] + padded[i + reach + m]);
      result.values[start + i * stride[axis]] = sum;
    }
  }
  return result;
}

}  // namespace

double ElevationGrid::operator()(double x, double y) const {
  const Stencil along_x = stencil_at((x - origin[0]) / spacing[0]);
  const Stencil along_y = stencil_at((y - origin[1]) / spacing[1]);
  const auto row = [&](int j) {
    const auto line = [&](int i) { return values[static_cast<std::size_t>(j) * size[0] + i]; };
    double sum = 0;
    for (int i = 0; i < kStencil; ++i)
      sum += along_x.weights[i] * continued(line, size[0], along_x.first + i);
    return sum;
  };
  double sum = 0;
  for (int j = 0; j < kStencil; ++j)
    sum += along_y.weights[j] * continued(row, size[1], along_y.first + j);
  return sum;
}

ElevationGrid ElevationGrid::low_passed(double wavelength) const {
  return filtered_along(filtered_along(*this, 0, wavelength), 1, wavelength);
}

}  // namespace tremula
