// A point source as the mesh carries it: a product of three smooth deltas.
//
// The plain delta of one element's basis has far more high modes than the scheme resolves. Their
// error runs along the rows of elements, and shifts the far field at first order in the step.
#pragma once

#include <array>

#include "physics/sources/smooth_delta.hpp"

namespace tremula {

struct SourceShape {
  int layer = 0;  ///< the shape stays within it, since strain jumps at an interface
  std::array<SmoothDelta, 3> deltas;
  /// Whether the vertical delta bends with the horizons of its column, as it must if it reaches
  /// one.
  bool bends = false;
  std::array<bool, 2> extends{};  ///< the axes along which it is 1
  Interval column;                ///< the layer or basin at the source
  /// The warp's rows on whose tops the column ends, the lower first; -1 for a horizon of the layer.
  std::array<int, 2> rows{-1, -1};
  bool is_cramped = false;  ///< it ends abruptly within elements, at a horizon that has no seam
  Vec3 centre{};
  Box bounds;                ///< of the part that holds nearly all of the shape
  double element_width = 0;  ///< the largest that resolve it
  double element_height = 0;
  double roughness = 0;  ///< its modes for each node of those elements
  /// The root of the stiffness under the shape, over that at its centre. A soft layer moves so much
  /// more around the shape than the stiff one, which carries its field to the receivers.
  double screening = 1;
  double wavenumber = 0;         ///< of S waves in that stiff one, at the band's mean frequency
  bool serves_receivers = true;  ///< even the nearest, within the tolerance
  int splits = 0;                ///< of the sheets' elements, to get there

  double width() const { return bounds[extends[0] ? 1 : 0].length(); }
};

}  // namespace tremula
