#pragma once

#include <algorithm>
#include <cmath>

#include "curvilinear/cell.hpp"

namespace tremula {

/// The stretch  s = kappa + d / (alpha + i omega)  outside the core, along x, y and reference z.
///
/// d rises from 0 with the depth into a layer, and alpha falls to 0. The inner part thus lets a
/// source's near field decay, and the outer part absorbs the longest periods.
///
/// In a solid, d turns the decay of a wave that runs along the layer into an oscillation across it,
/// which the elements cannot resolve and send back with a gain. kappa rises late and steeply, so
/// that such a wave dies out first.
struct Pml {
  struct Rates {
    double damping = 0;  ///< d
    double shift = 0;    ///< alpha
    double stretch = 1;  ///< kappa
    double depth = 0;    ///< into the layer, from 0 to 1

    /// The midpoint rule, over a span in which a derivative g is held: the weights of g and of its
    /// memory in what replaces g, and then in the memory at the end.
    std::array<double, 4> over(double span) const {
      const double gain = span / 2 * damping / stretch;
      const double kept = 1 / (1 + gain + span / 2 * shift);
      return {(1 - gain * kept) / stretch, -kept / stretch, 2 * gain * kept, 2 * kept - 1};
    }
  };

  Box core{};
  Box outer{};
  std::array<double, kFaces> absorption{};  ///< the integral of d across each layer, in m/s
  double exponent = 0;
  double frequency_shift = 0;  ///< alpha at the core
  double stretch = 0;          ///< kappa - 1 at the end
  double stretch_exponent = 1;

  /// Along each axis, the share of d by which all fields decay at the layer's end. That is not
  /// matched, but outweighs what the layer gives to waves that run against their phase.
  Vec3 sponge{};

  /// Slow ground on fast rock guides waves that run against their phase. In the side layers a drag
  /// on its vertical motion takes more than they gain. That spares Love waves and the ground's
  /// shear resonance, but is not matched, and so sets in only as the strongest waves have passed.
  struct Drag {
    double share = 0;    ///< of d / kappa, at the layer's end and in the slowest ground
    double fast_vs = 0;  ///< ground that is this fast has none
    Interval onset{};    ///< the times between which it rises to its full strength

    double share_in(double vs) const {
      return vs < fast_vs ? share * (1 - std::pow(vs / fast_vs, 2)) : 0;
    }
    static double strength_at(double time, const Interval& onset) {
      return std::pow(std::clamp((time - onset.low) / onset.length(), 0.0, 1.0), 2);
    }
    double strength_at(double time) const { return strength_at(time, onset); }
  };
  Drag drag{};

  double thickness(int face) const {
    const int axis = face / 2;
    return face % 2 == 0 ? core[axis].low - outer[axis].low : outer[axis].high - core[axis].high;
  }

  /// At a fraction of the way through a cell that spans `cell` along the axis.
  Rates rates(int axis, const Interval& cell, double fraction) const {
    if (core[axis].contains(cell.at(0.5))) return {};
    const bool below = cell.at(0.5) < core[axis].low;
    const int face = 2 * axis + (below ? 0 : 1);
    const double beyond =
        below ? core[axis].low - cell.at(fraction) : cell.at(fraction) - core[axis].high;
    const double depth = std::clamp(beyond / thickness(face), 0.0, 1.0);
    return {(exponent + 1) * absorption[face] / thickness(face) * std::pow(depth, exponent),
            frequency_shift * (1 - depth), 1 + stretch * std::pow(depth, stretch_exponent), depth};
  }
};

}  // namespace tremula
