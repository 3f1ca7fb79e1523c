#include "io/writers/svg_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/writers/svg_frame.hpp"

namespace tremula {
namespace {

constexpr double kLeft = 85;   // Room for the labels of a y axis.
constexpr double kTop = 62;    // For the two titles.
constexpr double kBelow = 66;  // For the labels of an x axis and the next panel's title.
constexpr double kLineWidth = 620;
constexpr double kImageWidth = 400;
constexpr double kImageHeight = 170;
constexpr double kLegendRow = 18;

/// After Okabe and Ito, so that they stay apart for colour-blind readers.
constexpr std::array<const char*, 8> kColours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                 "#e69f00", "#56b4e9", "#000000", "#888888"};

/// An image has this many shades on either side of white.
constexpr int kShades = 10;

bool fits(const PlotAxis& axis, double value) {
  return std::isfinite(value) && (!axis.logarithmic || value > 0);
}

SvgScale scale_of(const PlotAxis& axis, Interval data, const Interval& pixels) {
  if (axis.range && fits(axis, axis.range->low) && fits(axis, axis.range->length()) &&
      axis.range->length() > 0) {
    return {*axis.range, axis.logarithmic, pixels};
  }
  if (data.low > data.high) data = {1, 1};
  if (axis.logarithmic) {
    const double margin = std::max(std::pow(data.high / data.low, 0.05), 1.05);
    return {{data.low / margin, data.high * margin}, true, pixels};
  }
  double margin = std::max(0.05 * data.length(), 1e-4 * std::abs(data.low));
  if (margin < 1e-300) margin = 1;
  return {{data.low - margin, data.high + margin}, false, pixels};
}

Interval extent(const PlotPanel& panel, const PlotAxis& axis,
                std::vector<double> PlotSeries::*values) {
  Interval data{HUGE_VAL, -HUGE_VAL};
  for (const PlotSeries& series : panel.series) {
    for (const double value : series.*values) {
      if (fits(axis, value)) data = {std::min(data.low, value), std::max(data.high, value)};
    }
  }
  return data;
}

std::string marker(double x, double y, const char* colour) {
  return fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='3.5' fill='{}'/>\n", x, y, colour);
}

std::string line(const std::string& path, const char* colour, bool dashed) {
  return fmt::format(
      "<path d='{}' fill='none' stroke='{}' stroke-width='1.4' "
      "stroke-linejoin='round'{}/>\n",
      path, colour, dashed ? " stroke-dasharray='5 4'" : "");
}

std::string curve(const PlotPanel& panel, const PlotSeries& series, const SvgScale& x,
                  const SvgScale& y, const char* colour) {
  std::string path;
  std::string markers;
  bool pen_down = false;
  for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
    const bool shown = fits(panel.x, series.x[i]) && fits(panel.y, series.y[i]);
    if (shown) {
      const double across = x.pixel(series.x[i]);
      const double down = y.pixel(series.y[i]);
      path += fmt::format("{}{:.1f} {:.1f}", pen_down ? 'L' : 'M', across, down);
      if (series.markers) markers += marker(across, down, colour);
    }
    pen_down = shown;
  }
  return line(path, colour, series.dashed) + markers;
}

std::string line_panel(const PlotPanel& panel, double top, double height) {
  const SvgScale x =
      scale_of(panel.x, extent(panel, panel.x, &PlotSeries::x), {kLeft, kLeft + kLineWidth});
  const SvgScale y = scale_of(panel.y, extent(panel, panel.y, &PlotSeries::y), {top + height, top});
  std::string curves;
  std::string legend;
  const double legend_x = kLeft + kLineWidth + 14;
  double legend_y = top + 10;
  for (std::size_t i = 0; i < panel.series.size(); ++i) {
    const PlotSeries& series = panel.series[i];
    const char* colour = kColours[series.colour.value_or(i) % kColours.size()];
    curves += curve(panel, series, x, y, colour);
    if (series.label.empty()) continue;
    legend += line(fmt::format("M{} {}h24", legend_x, legend_y), colour, series.dashed);
    if (series.markers) legend += marker(legend_x + 12, legend_y, colour);
    legend += svg_text(legend_x + 30, legend_y + 4, series.label, "start");
    legend_y += kLegendRow;
  }
  // A nested svg element clips its content.
  return svg_frame(x, y, panel.x.label, panel.y.label, panel.title) +
         fmt::format(
             "<svg x='{0}' y='{1}' width='{2}' height='{3}' viewBox='{0} {1} {2} {3}'>\n"
             "{4}</svg>\n{5}",
             kLeft, top, kLineWidth, height, curves, legend);
}

std::string shade_colour(int shade) {
  const Vec3 full = shade < 0 ? Vec3{20, 80, 170} : Vec3{190, 25, 35};
  const auto mixed = [&](int i) {
    return std::lround(255 + (full[i] - 255) * std::abs(shade) / kShades);
  };
  return fmt::format("#{:02x}{:02x}{:02x}", mixed(0), mixed(1), mixed(2));
}

/// One path for each shade, made of runs of equal cells, keeps the file small.
std::string image(const std::vector<std::vector<double>>& values, double limit,
                  const Interval& across, const Interval& down) {
  if (values.empty() || values[0].empty()) return {};
  const auto shade_of = [&](double value) {
    return std::isfinite(value) ? static_cast<int>(std::lround(value / limit * kShades)) : 0;
  };
  std::array<std::string, 2 * kShades + 1> paths;
  for (std::size_t row = 0; row < values.size(); ++row) {
    for (std::size_t begin = 0, end = 0; begin < values[row].size(); begin = end) {
      const int shade = shade_of(values[row][begin]);
      while (end < values[row].size() && shade_of(values[row][end]) == shade) ++end;
      if (shade != 0) paths[shade + kShades] += fmt::format("M{0} {1}H{2}v1H{0}z", begin, row, end);
    }
  }
  std::string svg = fmt::format(
      "<g transform='translate({} {}) scale({:.6g} {:.6g})' "
      "shape-rendering='crispEdges'>\n",
      across.low, down.low, across.length() / values[0].size(), down.length() / values.size());
  for (int shade = -kShades; shade <= kShades; ++shade) {
    const std::string& path = paths[shade + kShades];
    if (!path.empty()) svg += fmt::format("<path d='{}' fill='{}'/>\n", path, shade_colour(shade));
  }
  return svg + "</g>\n";
}

std::string colour_bar(double limit, const std::string& label, double left) {
  std::vector<std::vector<double>> shades;
  for (int shade = -kShades; shade <= kShades; ++shade) shades.push_back({limit * shade / kShades});
  const double edge = limit * (1 + 0.5 / kShades);
  const SvgScale scale{{-edge, edge}, false, {kTop + kImageHeight, kTop}};
  std::string svg = image(shades, limit, {left, left + 14}, scale.pixels);
  for (const double tick : scale.ticks()) {
    svg += svg_text(left + 19, scale.pixel(tick) + 4, fmt::format("{:.6g}", tick), "start");
  }
  return svg + svg_text(left, kTop - 7, label, "start");
}

}  // namespace

std::string svg_line_plot(const std::string& title, const std::vector<PlotPanel>& panels) {
  std::string body;
  double top = kTop;
  std::size_t longest_label = 0;
  for (const PlotPanel& panel : panels) {
    double legend_height = 0;
    for (const PlotSeries& series : panel.series) {
      longest_label = std::max(longest_label, series.label.size());
      if (!series.label.empty()) legend_height += kLegendRow;
    }
    const double height = std::max(legend_height, panels.size() < 3 ? 360.0 : 170.0);
    body += line_panel(panel, top, height);
    top += height + kBelow;
  }
  return svg_page(kLeft + kLineWidth + 55 + 7.5 * longest_label, top - 16, title, body);
}

std::string svg_image_plot(const std::string& title, const PlotAxis& x, const PlotAxis& y,
                           const std::string& value_label, const std::vector<ImagePanel>& panels) {
  double limit = 0;
  for (const ImagePanel& panel : panels) {
    for (const std::vector<double>& row : panel.values) {
      for (const double value : row) {
        if (std::isfinite(value)) limit = std::max(limit, std::abs(value));
      }
    }
  }
  if (limit < 1e-300) limit = 1;

  const double right = 2 * (kLeft + kImageWidth);
  std::string body = colour_bar(limit, value_label, right + 22);
  double bottom = kTop;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const std::size_t row = i / 2;
    const double left = kLeft + (kLeft + kImageWidth) * (i % 2);
    bottom = kTop + kImageHeight + (kImageHeight + kBelow) * row;
    const SvgScale across = scale_of(x, {1, 1}, {left, left + kImageWidth});
    const SvgScale down = scale_of(y, {1, 1}, {bottom, bottom - kImageHeight});
    body += image(panels[i].values, limit, across.pixels, down.pixels);
    body += svg_frame(across, down, x.label, y.label, panels[i].title);
  }
  return svg_page(right + 105, bottom + 50, title, body);
}

}  // namespace tremula
