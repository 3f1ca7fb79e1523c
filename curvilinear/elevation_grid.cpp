#include "curvilinear/elevation_grid.hpp"

#include <algorithm>
#include <cmath>

#include "support/uniform_samples.hpp"

namespace tremula {
namespace {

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

double ElevationGrid::bilinear(double x, double y) const {
  const std::array index{(x - origin[0]) / spacing[0], (y - origin[1]) / spacing[1]};
  std::array<int, 2> first{};
  for (int axis = 0; axis < 2; ++axis) {
    if (size[axis] < 2 || !(index[axis] > -1e-6 && index[axis] < size[axis] - 1 + 1e-6)) return 0;
    first[axis] = std::min(static_cast<int>(index[axis]), size[axis] - 2);
  }
  const double* row = &values[static_cast<std::size_t>(first[1]) * size[0] + first[0]];
  const auto along = [&](const double* at) { return std::lerp(at[0], at[1], index[0] - first[0]); };
  return std::lerp(along(row), along(row + size[0]), index[1] - first[1]);
}

ElevationGrid ElevationGrid::low_passed(double wavelength) const {
  return filtered_along(filtered_along(*this, 0, wavelength), 1, wavelength);
}

}  // namespace tremula
