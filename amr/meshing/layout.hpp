#pragma once

#include <functional>
#include <vector>

#include "amr/meshing/wave_load.hpp"

namespace tremula {

/// An element as the cost of a layout sees it.
struct ElementShape {
  Vec3 size{};
  double vp = 0;
  double vs = 0;
  bool is_box = true;
  int damped_axes = 0;
  Load load{1, 1};
};

/// The work of an element for each second of simulated time, in any unit.
using ElementCost = std::function<double(const ElementShape&)>;

/// A brick and its sheets, before any local refinement.
struct Layout {
  BrickLayout brick;
  Strata strata;
  SizeLimits limits;
  std::optional<BasinSurvey> basins;
  double elements = 0;  ///< where every sheet carries the waves
  double cost = 0;
};

/// The cheapest layout that meets the sizes, over all widths of tree.
Layout cheapest_layout(const Model& model, const Strata& strata, const Sizing& sizing,
                       const ElementCost& cost);

}  // namespace tremula
