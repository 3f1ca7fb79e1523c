#pragma once

#include <string>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// Red, green and blue, up to 255, at equal steps.
using Palette = std::array<Vec3, 5>;

Vec3 ramp(const Palette& stops, double fraction);
std::string css(const Vec3& colour);

/// A scale of colours, and its legend.
struct ColourBar {
  static constexpr double kHeight = 220;

  Interval range;
  std::string label;
  Palette palette;
  Interval extremes;       ///< of the data, with which its ends are labelled
  bool is_linear = false;  ///< or else logarithmic

  Vec3 colour(double value) const;
  std::string svg(double left, double top) const;
};

}  // namespace tremula
