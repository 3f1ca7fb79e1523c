#include "io/writers/svg_colours.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/writers/svg_frame.hpp"

namespace tremula {

Vec3 ramp(const Palette& stops, double fraction) {
  const double at =
      std::isfinite(fraction) ? std::clamp(fraction, 0.0, 1.0) * (stops.size() - 1) : 0;
  const std::size_t stop = std::min(static_cast<std::size_t>(at), stops.size() - 2);
  Vec3 colour{};
  for (int c = 0; c < 3; ++c)
    colour[c] = std::lerp(stops[stop][c], stops[stop + 1][c], at - static_cast<double>(stop));
  return colour;
}

std::string css(const Vec3& colour) { return fmt::format("rgb({:.0f})", fmt::join(colour, ",")); }

Vec3 ColourBar::colour(double value) const {
  if (is_linear) return ramp(palette, (value - range.low) / range.length());
  return ramp(palette, std::log(value / range.low) / std::log(range.high / range.low));
}

std::string ColourBar::svg(double left, double top) const {
  constexpr int kSteps = 50;
  const SvgScale scale{range, !is_linear, {top + kHeight, top + 20}};
  std::string text = svg_text(left, top + 8, label, "start");
  for (int i = 0; i < kSteps; ++i) {
    text += fmt::format("<rect x=\"{}\" y=\"{}\" width=\"16\" height=\"{}\" fill=\"{}\"/>\n", left,
                        scale.pixels.at((i + 1.0) / kSteps), 0.5 - scale.pixels.length() / kSteps,
                        css(ramp(palette, (i + 0.5) / kSteps)));
  }
  const auto add_label = [&](double at, const std::string& words) {
    text += svg_text(left + 21, at + 4, words, "start");
  };
  for (const double tick : scale.ticks()) {
    const double at = scale.pixel(tick);
    if (std::min(scale.pixels.low - at, at - scale.pixels.high) > 14)
      add_label(at, fmt::format("{:.4g}", tick));
  }
  const auto number = [](double value) {
    return value < 100 ? fmt::format("{:.3g}", value) : fmt::format("{:.0f}", value);
  };
  add_label(scale.pixels.high, number(extremes.high));
  add_label(scale.pixels.low,
            number(extremes.low) + (extremes.low < range.low ? " to " + number(range.low) : ""));
  return text;
}

}  // namespace tremula
