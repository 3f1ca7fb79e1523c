// The sizes that rupture fronts need.
#pragma once

#include "physics/model.hpp"
#include "physics/sources/source_band.hpp"
#include "planning/request.hpp"

namespace tremula {

struct FrontScale {
  double cohesive_zone = 0;  ///< at rest; the shortest but for a few places
  double vs = 0;
};

FrontScale front_scale(const Model& model, const Fault& fault);

/// For each of the model's faults, the elements' size on it.
std::vector<double> fault_sizes(const Model& model, const Request& request, int degree);

/// That of the faults' waves, as far as the mesh carries them.
SourceBand fault_band(const Model& model, std::optional<double> max_frequency);

}  // namespace tremula
