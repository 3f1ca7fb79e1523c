#include "io/writers/svg_frame.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tremula {
namespace {

std::vector<double> linear_ticks(const Interval& range) {
  const double least = range.length() / 7;
  const double decade = std::pow(10, std::floor(std::log10(least)));
  double step = 10 * decade;
  for (const double factor : {5, 2, 1}) {
    if (factor * decade >= least) step = factor * decade;
  }
  std::vector<double> ticks;
  for (int i = 0; i < 8; ++i) {
    const double tick = (std::ceil(range.low / step - 1e-9) + i) * step;
    if (tick <= range.high + 1e-9 * step) ticks.push_back(tick);
  }
  return ticks;
}

std::vector<double> logarithmic_ticks(const Interval& range) {
  const Interval decades{std::log10(range.low), std::log10(range.high)};
  const int stride = static_cast<int>(decades.length() / 8) + 1;
  std::vector<double> ticks;
  for (int power = static_cast<int>(std::floor(decades.low)); power <= decades.high; ++power) {
    for (const double factor : {1, 2, 5}) {
      const double tick = factor * std::pow(10, power);
      const bool wanted = power % stride == 0 && (factor == 1 || decades.length() < 2.5);
      if (wanted && range.contains(tick)) ticks.push_back(tick);
    }
  }
  return ticks;
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c == '&') {
      result += "&amp;";
    } else if (c == '<') {
      result += "&lt;";
    } else if (c == '>') {
      result += "&gt;";
    } else {
      result += static_cast<unsigned char>(c) < ' ' ? ' ' : c;  // XML forbids control characters.
    }
  }
  return result;
}

double SvgScale::pixel(double value) const {
  return pixels.at(logarithmic ? std::log(value / range.low) / std::log(range.high / range.low)
                               : (value - range.low) / range.length());
}

std::vector<double> SvgScale::ticks() const {
  return logarithmic && range.high > 5 * range.low ? logarithmic_ticks(range) : linear_ticks(range);
}

std::string svg_text(double x, double y, std::string_view content, std::string_view anchor,
                     std::string_view attributes) {
  if (content.empty()) return {};
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}' {}>{}</text>\n", x, y, anchor,
                     attributes, escaped(content));
}

std::string svg_frame(const SvgScale& x, const SvgScale& y, std::string_view x_label,
                      std::string_view y_label, std::string_view title) {
  const auto [left, right] = x.pixels;
  const auto [top, bottom] = std::minmax(y.pixels.low, y.pixels.high);
  std::string svg;
  std::string grid;
  for (const double tick : x.ticks()) {
    grid += fmt::format("M{:.1f} {}V{}", x.pixel(tick), top, bottom + 4);
    svg += svg_text(x.pixel(tick), bottom + 17, fmt::format("{:.6g}", tick));
  }
  for (const double tick : y.ticks()) {
    grid += fmt::format("M{} {:.1f}H{}", left - 4, y.pixel(tick), right);
    svg += svg_text(left - 7, y.pixel(tick) + 4, fmt::format("{:.6g}", tick), "end");
  }
  svg += fmt::format("<path d='{}' stroke='black' stroke-opacity='0.12'/>\n", grid);
  svg += fmt::format("<path d='M{} {}H{}V{}H{}z' fill='none' stroke='#444'/>\n", left, top, right,
                     bottom, left);
  svg += svg_text(x.pixels.at(0.5), bottom + 35, x_label);
  svg += svg_text(-y.pixels.at(0.5), left - 64, y_label, "middle", "transform='rotate(-90)'");
  return svg + svg_text(left, top - 7, title, "start", "font-weight='bold'");
}

std::string svg_page(double width, double height, std::string_view title, std::string_view body) {
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='sans-serif' font-size='12'>\n"
      "<rect width='{0}' height='{1}' fill='white'/>\n{2}{3}</svg>\n",
      width, height, svg_text(width / 2, 26, title, "middle", "font-size='16'"), body);
}

}  // namespace tremula
