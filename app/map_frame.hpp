#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "io/writers/svg_colours.hpp"
#include "io/writers/svg_frame.hpp"

namespace tremula {

/// Two axes with one scale, labelled in kilometres if they are long.
struct MapFrame {
  static constexpr double kPlotWidth = 700;
  static constexpr double kLeft = 90;
  static constexpr double kTop = 50;

  double unit;
  SvgScale x;
  SvgScale y;

  MapFrame(const Interval& across, const Interval& up) : unit(across.length() > 3000 ? 1000 : 1) {
    const double scale = kPlotWidth / std::max(across.length(), up.length());
    x = {{across.low / unit, across.high / unit}, false, {kLeft, kLeft + scale * across.length()}};
    y = {{up.low / unit, up.high / unit}, false, {kTop + scale * up.length(), kTop}};
  }

  std::array<double, 2> pixel(double across, double up) const {
    return {x.pixel(across / unit), y.pixel(up / unit)};
  }

  /// `content` lies between the grid and the legend.
  std::string page(std::string_view title, std::array<std::string_view, 2> axes,
                   const std::string& content, const ColourBar& legend) const {
    const auto label = [&](std::string_view axis) {
      return fmt::format("{} ({})", axis, unit == 1 ? "m" : "km");
    };
    const double left = x.pixels.high + 25;
    return svg_page(
        left + 160, std::max(y.pixels.low, kTop + ColourBar::kHeight) + 55, title,
        svg_frame(x, y, label(axes[0]), label(axes[1]), "") + content + legend.svg(left, kTop));
  }
};

}  // namespace tremula
