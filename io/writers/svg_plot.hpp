// Plots as the text of an SVG file. Labels are plain UTF-8 and are escaped here.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

struct PlotAxis {
  std::string label{};
  bool logarithmic = false;
  std::optional<Interval> range{};  ///< By default that of the data, with a margin.
};

/// A point that is not finite, or not positive on a logarithmic axis, leaves a gap.
struct PlotSeries {
  std::string label{};  ///< Empty: not in the legend.
  std::vector<double> x{};
  std::vector<double> y{};
  bool markers = false;
  bool dashed = false;
  std::optional<int> colour{};  ///< One of 8, from 0. By default the series' place in its panel.
};

struct PlotPanel {
  std::string title{};
  PlotAxis x{};
  PlotAxis y{};
  std::vector<PlotSeries> series{};
};

/// Panels one above the other, each with its legend on the right.
std::string svg_line_plot(const std::string& title, const std::vector<PlotPanel>& panels);

struct ImagePanel {
  std::string title;
  std::vector<std::vector<double>> values;  ///< [y][x], from the bottom left; evenly over the axes.
};

/// Panels in two columns, row by row, on one colour scale from blue (negative) through white to
/// red. The axes need their ranges.
std::string svg_image_plot(const std::string& title, const PlotAxis& x, const PlotAxis& y,
                           const std::string& value_label, const std::vector<ImagePanel>& panels);

}  // namespace tremula
