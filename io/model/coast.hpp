#pragma once

#include "physics/model.hpp"

namespace tremula {

/// Lets the second layer's top rise through a first layer of water, whose top is the sea level.
void add_coast(double least_depth, double most_contrast, Model& model);

}  // namespace tremula
