// Finds jumps that a grid or a formula hides within a layer, where no seam follows them.
#pragma once

#include <optional>
#include <string>

#include "physics/model.hpp"

namespace tremula {

struct SharpContrast {
  std::string body;  ///< the layer or basin, as the scenario names it
  Vec3 position{};
  Interval speeds;  ///< of the slowest wave, on its two sides
  bool is_in_fluid = false;
};

/// The strongest change by over a factor of 1.5 within a tenth of a wavelength, on a lattice of
/// lines. It must stand out from the changes on both sides, which no steep gradient does.
std::optional<SharpContrast> sharpest_contrast(const Model& model, double shortest_period);

}  // namespace tremula
