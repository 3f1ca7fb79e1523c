#pragma once

#include "physics/model.hpp"

namespace tremula {

/// Lets the second layer's top rise through a first layer of water, whose top is the sea level.
///
/// Elements cannot thin to nothing. Water is therefore at least `min_depth` deep, and ends at a
/// wall where the true depth is half of that. From twice `min_depth` on, floor and land are
/// unchanged.
void add_coast(double min_depth, std::vector<Layer>& layers);

}  // namespace tremula
