// The pointwise equations of a medium, from the derivatives of the pairs along the local axes.
// They do not depend on the degree, and so are compiled once for each kind of element.
#pragma once

#include "ader/kernels/batch.hpp"

namespace tremula {

/// The derivatives along each axis at one node. The rest of its row follows as in `AxisSlopes`.
template <class Real>
struct Slopes {
  using Axes = std::array<const Lanes<Real>*, 3>;
  Axes frame;
  Axes fluid;
  Axes carried;
};

/// The nodes along a line, and their shares of a fluctuation on either end.
template <class Real>
struct LineWeights {
  std::vector<Real> nodes;
  std::vector<std::array<Real, 2>> lift;
};

template <class Real>
struct Equations {
  /// Completes a stage in the row of nodes at j and k, whose local height is s.
  void (*update_row)(const Stage<Real>& stage, const Slopes<Real>& slopes, int j, int k, Real s);
  /// Adds the face terms of the fluctuations; the stage's three sets of unknowns are one.
  void (*lift)(const Stage<Real>& stage, const Lanes<Real>* fluctuations,
               const LineWeights<Real>& horizontal, const LineWeights<Real>& vertical);
};

}  // namespace tremula
