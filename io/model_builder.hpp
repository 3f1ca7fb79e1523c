#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/scenario.hpp"

namespace tremula {

struct BuiltModel {
  Model model;
  Interval elevation_range;
  std::optional<double> terrain_wavelength;  ///< at which rasters were smoothed, if there are any
  std::vector<std::string> notes;            ///< whatever the user should know was done
};

/// Reads the rasters, places sources and receivers, and checks what that reveals. The model's
/// media throw InputError wherever they are impossible. Throws InputError.
BuiltModel build_model(const Scenario& scenario);

}  // namespace tremula
