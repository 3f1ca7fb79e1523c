// Bodies that thin to nothing: basins, and layers that pinch out.
#pragma once

#include <string>

#include "physics/model.hpp"

namespace tremula {

/// Lays a basin over all before it, where its thickness is positive. Throws InputError, which
/// begins with `where`.
void add_basin(Layer fill, const Surface& thickness, const std::string& where, Model& model);

/// Where a solid layer's top meets or crosses one above it, turns the solid layers over it into
/// basins, the upper ones over the lower. Returns how many. It must precede all other basins.
int pinch_out_layers(Model& model);

}  // namespace tremula
