#pragma once

#include <array>
#include <vector>

namespace tremula {

/// Elevations on a regular grid, x varying fastest, the southern row first.
struct ElevationGrid {
  std::array<double, 2> origin{};
  std::array<double, 2> spacing{};
  std::array<int, 2> size{};
  std::vector<double> values;

  /// Six-point interpolation along each axis.
  double operator()(double x, double y) const;

  /// Halves the amplitude at `wavelength`, keeps it from twice that on, and removes it below two
  /// thirds of it. A plane passes unchanged, up to the edges.
  ElevationGrid low_passed(double wavelength) const;
};

}  // namespace tremula
