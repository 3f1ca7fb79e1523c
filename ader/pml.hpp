#pragma once

#include <algorithm>
#include <cmath>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// The stretch  s = 1 + d / (alpha + i omega)  outside the core, along x, y and reference z.
struct Pml {
  Box core{};
  Box outer{};
  double absorption = 0;  ///< the integral of d across a layer, in m/s
  double exponent = 0;    ///< d grows with this power of the depth into the layer
  double frequency_shift = 0;

  double thickness(int face) const {
    const int axis = face / 2;
    return face % 2 == 0 ? core[axis].low - outer[axis].low : outer[axis].high - core[axis].high;
  }

  /// d at a fraction of the way through a cell that spans `cell` along the axis.
  double damping(int axis, const Interval& cell, double fraction) const {
    if (core[axis].contains(cell.at(0.5))) return 0;
    const bool below = cell.at(0.5) < core[axis].low;
    const double across = thickness(2 * axis + (below ? 0 : 1));
    const double depth =
        below ? core[axis].low - cell.at(fraction) : cell.at(fraction) - core[axis].high;
    return (exponent + 1) * absorption / across * std::pow(std::max(depth, 0.0) / across, exponent);
  }
};

}  // namespace tremula
