#include <fmt/format.h>

#include <algorithm>

#include "app/report.hpp"
#include "curvilinear/elevation_grid.hpp"
#include "io/writers/svg_colours.hpp"
#include "io/writers/svg_frame.hpp"

namespace tremula {
namespace {

constexpr double kPlotWidth = 700;
constexpr double kLeft = 90;
constexpr double kTop = 50;
constexpr std::size_t kMostLabels = 45;
constexpr std::size_t kMostMarks = 3000;

/// From slate through red to yellow, brighter throughout; the darkest still shows the relief.
constexpr Palette kShakingColours{
    {{66, 78, 122}, {136, 84, 148}, {218, 96, 100}, {250, 164, 72}, {255, 242, 140}}};

/// Two axes with one scale, labelled in kilometres if they are long.
struct Frame {
  double unit;
  SvgScale x;
  SvgScale y;

  Frame(const Interval& across, const Interval& up) : unit(across.length() > 3000 ? 1000 : 1) {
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

/// Lit from the north-west; level ground has 1.
double shade(const Surface& terrain, double x, double y, double step) {
  const double east = (terrain(x + step, y) - terrain(x, y)) / step;
  const double north = (terrain(x, y + step) - terrain(x, y)) / step;
  return std::clamp((1 + 0.8 * (east - north)) / std::hypot(1, east, north), 0.45, 1.15);
}

std::string shaded_picture(const Setup& setup, const std::vector<double>& pgv,
                           const ColourBar& scale) {
  const PixelGrid& grid = setup.map_grid;
  const Model& model = setup.built.model;
  const Surface terrain = model.coast
                              ? Surface([&](double x, double y) { return model.surface(x, y); })
                              : model.layers[0].top;
  // The browser smooths the picture; only relief needs more pixels than the map has.
  const int fineness = terrain.is_level() ? 1 : std::max(1, 400 / std::ranges::max(grid.size));
  const double step = grid.spacing / fineness;
  const ElevationGrid values{
      {grid.centre(0, 0), grid.centre(1, 0)}, {grid.spacing, grid.spacing}, grid.size, pgv};
  std::vector<Colour> pixels;
  for (int j = fineness * grid.size[1] - 1; j >= 0; --j) {
    for (int i = 0; i < fineness * grid.size[0]; ++i) {
      const double x = grid.corner[0] + (i + 0.5) * step;
      const double y = grid.corner[1] + (j + 0.5) * step;
      const double value =
          fineness == 1 ? pgv[static_cast<std::size_t>(j) * grid.size[0] + i] : values(x, y);
      const Vec3 colour = scale.colour(value);
      const double light = shade(terrain, x - step / 4, y - step / 4, step / 2);
      Colour& pixel = pixels.emplace_back();
      for (int c = 0; c < 3; ++c)
        pixel[c] = static_cast<std::uint8_t>(std::min(255.0, light * colour[c]));
    }
  }
  return png_address(std::move(pixels), fineness * grid.size[0]);
}

std::string source_marks(const Model& model, const Frame& frame) {
  std::string text;
  const bool is_fault = model.sources.size() > 10;
  for (std::size_t s = 0; s < model.sources.size(); s += 1 + model.sources.size() / kMostMarks) {
    if (model.sources[s].is_sheet()) continue;
    const auto [x, y] = frame.pixel(model.sources[s].position[0], model.sources[s].position[1]);
    text += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{}\" fill=\"#19c3e6\"{}/>\n", x, y,
                        is_fault ? 1.2 : 6, is_fault ? "" : " stroke=\"black\"");
  }
  return text;
}

std::string receiver_marks(const Model& model, const Frame& frame) {
  std::string text;
  std::vector<std::array<double, 2>> labelled;
  for (std::size_t r = 0; r < model.receivers.size();
       r += 1 + model.receivers.size() / kMostMarks) {
    const Receiver& receiver = model.receivers[r];
    const std::array at = frame.pixel(receiver.position[0], receiver.position[1]);
    text += fmt::format(
        "<path d=\"M{:.1f} {:.1f}m0 -5l4.5 8h-9z\" fill=\"white\" "
        "stroke=\"black\"><title>{}</title></path>\n",
        at[0], at[1], escaped(receiver.name));
    const auto is_near = [&](const std::array<double, 2>& other) {
      return std::abs(other[0] - at[0]) < 55 && std::abs(other[1] - at[1]) < 14;
    };
    if (labelled.size() == kMostLabels || std::ranges::any_of(labelled, is_near)) continue;
    labelled.push_back(at);
    const bool is_under_source = std::ranges::any_of(model.sources, [&](const PointSource& source) {
      const auto [x, y] = frame.pixel(source.position[0], source.position[1]);
      return std::abs(x - at[0]) < 35 && y < at[1] && y > at[1] - 24;
    });
    text +=
        svg_text(at[0], at[1] + (is_under_source ? 15 : -8), receiver.name, "middle",
                 " font-size=\"10\" stroke=\"white\" stroke-width=\"2\" paint-order=\"stroke\"");
  }
  return text;
}

}  // namespace

std::string map_figure(const Setup& setup, const Results& results) {
  const PixelGrid& grid = setup.map_grid;
  const std::vector<double>& pgv = results.maps[kVelocity].values;
  const auto [least, most] = std::ranges::minmax(pgv);
  const double high = most > 0 && std::isfinite(most) ? most : 1;
  const Interval range{std::clamp(std::isfinite(least) ? least : 0, high / 100, high / 1.01), high};
  const ColourBar scale{range, "m/s", kShakingColours, {least, most}};
  const Frame frame(setup.scenario.domain[0], setup.scenario.domain[1]);
  const auto [left, bottom] = frame.pixel(grid.corner[0], grid.corner[1]);
  const auto [right, top] = frame.pixel(grid.corner[0] + grid.size[0] * grid.spacing,
                                        grid.corner[1] + grid.size[1] * grid.spacing);
  const std::string picture = fmt::format(
      "<image x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" "
      "href=\"{}\"/>\n",
      left, top, right - left, bottom - top, shaded_picture(setup, pgv, scale));
  return frame.page(
      "Peak horizontal velocity", {"x, east", "y, north"},
      picture + receiver_marks(setup.built.model, frame) + source_marks(setup.built.model, frame),
      scale);
}

}  // namespace tremula
