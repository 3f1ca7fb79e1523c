// The parts of the horizons' shapes that seams follow. A checkpoint stores them in this form, so
// the same numbers must always give the same surface.
#pragma once

#include "physics/model.hpp"

namespace tremula {

/// A layer's top, less the regional slope and a height.
struct Relief {
  enum class Part { kWhole, kSmooth, kRough };

  int layer = 0;
  double height = 0;
  Part part = Part::kWhole;
  double wavelength = 0;  ///< that parts the smooth from the rough
};

Surface surface_of(const Relief& relief, const Model& model, const Slope& tilt);

}  // namespace tremula
