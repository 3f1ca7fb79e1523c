// The model's layers, from the media and surfaces that a scenario states.
#pragma once

#include "io/scenario/scenario.hpp"

namespace tremula {

struct LayerContext {
  Box domain;
  double end_time = 0;
  std::optional<Projection> projection;
  std::vector<std::string>& notes;
  bool has_sources = false;
  bool follows_waves = false;  ///< the mesh's size is left to the wavelengths
};

/// `tops` has one elevation for each spec. A one-dimensional file gives a layer for each of its
/// parts between jumps. The media throw InputError wherever they are impossible.
std::vector<Layer> build_layers(const std::vector<LayerSpec>& specs,
                                const std::vector<Surface>& tops, const LayerContext& context);

/// What fills a basin of that thickness.
Layer basin_fill(const BasinSpec& basin, const Surface& thickness, const Surface& ground,
                 const LayerContext& context);

}  // namespace tremula
