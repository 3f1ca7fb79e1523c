#include <fmt/format.h>

#include <algorithm>

#include "app/map_frame.hpp"
#include "app/report.hpp"
#include "curvilinear/elevation_grid.hpp"
#include "io/writers/svg_colours.hpp"
#include "io/writers/svg_frame.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostLabels = 45;
constexpr std::size_t kMostMarks = 3000;

/// From slate through red to yellow, brighter throughout; the darkest still shows the relief.
constexpr Palette kShakingColours{
    {{66, 78, 122}, {136, 84, 148}, {218, 96, 100}, {250, 164, 72}, {255, 242, 140}}};

constexpr Palette kGroundColours{
    {{96, 148, 112}, {160, 184, 124}, {216, 204, 148}, {196, 160, 128}, {222, 218, 214}}};

/// Lit from the north-west; level ground has 1.
double shade(const Surface& terrain, double x, double y, double step) {
  const double east = (terrain(x + step, y) - terrain(x, y)) / step;
  const double north = (terrain(x, y + step) - terrain(x, y)) / step;
  return std::clamp((1 + 0.8 * (east - north)) / std::hypot(1, east, north), 0.45, 1.15);
}

std::string shaded_picture(const Problem& setup, const std::vector<double>& pgv,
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

std::string source_marks(const Model& model, const MapFrame& frame) {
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

std::string receiver_marks(const Model& model, const MapFrame& frame) {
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

/// Dashed parallels and meridians at round angles.
std::string graticule(const Projection& projection, const Box& domain, const MapFrame& frame) {
  constexpr int kPoints = 100;
  std::array<Interval, 2> angles{{{kHuge, -kHuge}, {kHuge, -kHuge}}};
  const double middle = projection.to_geographic(domain[0].at(0.5), domain[1].at(0.5)).longitude;
  for (int i = 0; i < 9; ++i) {
    const GeographicPoint p =
        projection.to_geographic(domain[0].at(i % 3 * 0.5), domain[1].at(std::floor(i / 3.0) / 2));
    const std::array own{middle + std::remainder(p.longitude - middle, 360), p.latitude};
    for (int a = 0; a < 2; ++a)
      angles[a] = {std::min(angles[a].low, own[a]), std::max(angles[a].high, own[a])};
  }
  std::string text;
  for (int a = 0; a < 2; ++a) {
    for (const double tick : SvgScale{angles[a], false, {0, 400}}.ticks()) {
      std::string points;
      std::array<double, 2> end{};
      for (int i = 0; i <= kPoints; ++i) {
        const double along = angles[1 - a].at(1.0 * i / kPoints);
        const auto [x, y] = projection.to_local(a == 0 ? GeographicPoint{tick, along}
                                                       : GeographicPoint{along, tick});
        if (!domain[0].contains(x) || !domain[1].contains(y)) continue;
        end = frame.pixel(x, y);
        points += fmt::format("{:.1f},{:.1f} ", end[0], end[1]);
      }
      if (points.empty()) continue;
      const double angle = std::remainder(tick, 360);
      text += fmt::format(
          "<polyline points=\"{}\" fill=\"none\" stroke=\"white\" stroke-opacity=\"0.6\" "
          "stroke-dasharray=\"3 4\"/>\n",
          points);
      text += svg_text(
          end[0], end[1] + (a == 0 ? 8 : -3),
          fmt::format("{:.6g}\u00B0{}", std::abs(angle), "EWNS"[2 * a + (angle < 0 ? 1 : 0)]),
          a == 0 ? "middle" : "end",
          " font-size=\"10\" stroke=\"white\" stroke-width=\"2\" paint-order=\"stroke\"");
    }
  }
  return text;
}

/// `values` lie on the maps' pixels.
std::string ground_figure(const Problem& problem, std::string_view title,
                          const std::vector<double>& values, const ColourBar& scale) {
  const PixelGrid& grid = problem.map_grid;
  const Box& domain = problem.scenario.domain;
  const MapFrame frame(domain[0], domain[1]);
  const auto [left, bottom] = frame.pixel(grid.corner[0], grid.corner[1]);
  const auto [right, top] = frame.pixel(grid.corner[0] + grid.size[0] * grid.spacing,
                                        grid.corner[1] + grid.size[1] * grid.spacing);
  std::string picture = fmt::format(
      "<image x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" "
      "href=\"{}\"/>\n",
      left, top, right - left, bottom - top, shaded_picture(problem, values, scale));
  if (problem.built.projection) picture += graticule(*problem.built.projection, domain, frame);
  return frame.page(title, {"x, east", "y, north"},
                    picture + receiver_marks(problem.built.model, frame) +
                        source_marks(problem.built.model, frame),
                    scale);
}

}  // namespace

std::string map_figure(const Setup& setup, const Results& results) {
  const std::vector<double>& pgv = results.maps[kVelocity].values;
  const auto [least, most] = std::ranges::minmax(pgv);
  const double high = most > 0 && std::isfinite(most) ? most : 1;
  const Interval range{std::clamp(std::isfinite(least) ? least : 0, high / 100, high / 1.01), high};
  return ground_figure(setup, "Peak horizontal velocity", pgv,
                       {range, "m/s", kShakingColours, {least, most}});
}

std::vector<std::string> model_maps(const Problem& problem) {
  const PixelGrid& grid = problem.map_grid;
  const Model& model = problem.built.model;
  std::vector<std::string> figures;
  const auto add = [&](std::string_view title, const auto& value_at) {
    std::vector<double> values;
    values.reserve(grid.count());
    for (int j = 0; j < grid.size[1]; ++j) {
      for (int i = 0; i < grid.size[0]; ++i)
        values.push_back(value_at(grid.centre(0, i), grid.centre(1, j)));
    }
    const auto [least, most] = std::ranges::minmax(values);
    if (least == most && !figures.empty()) return;
    figures.push_back(ground_figure(
        problem, title, values,
        {{least, std::max(most, least + 1)}, "m", kGroundColours, {least, most}, true}));
  };
  add("Elevation of the surface", [&](double x, double y) { return model.surface(x, y); });
  add("Depth of the basins or of the sea",
      [&](double x, double y) { return std::max(hollow_depth(model, x, y), 0.0); });
  return figures;
}

}  // namespace tremula
