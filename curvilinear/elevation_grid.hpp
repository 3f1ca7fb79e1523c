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

  /// Bilinear, which never overshoots; 0 outside the grid.
  double bilinear(double x, double y) const;

  /// Filtered with `half_kernel` along each axis. A plane passes unchanged, up to the edges.
  ElevationGrid low_passed(double wavelength) const;
};

}  // namespace tremula
