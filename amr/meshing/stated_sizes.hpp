#pragma once

#include <optional>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

struct RefinementBox {
  Box box;
  double element_size = 0;
};

/// Upper bounds on element edges that the user states, in metres.
struct StatedSizes {
  std::optional<double> everywhere;  ///< replaces the rules for waves and terrain
  std::optional<double> surface;
  std::optional<double> interfaces;
  std::optional<double> sources;
  std::vector<RefinementBox> boxes;
  bool has_independent_sea = false;
  std::optional<double> sea{};  ///< the width of its elements, whatever the waves ask
};

}  // namespace tremula
