// What every plot has: the page, text, and a frame with two axes. Lengths are in pixels.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// Maps values to pixels. `range` has a positive length, and is positive if `logarithmic`.
struct SvgScale {
  Interval range;
  bool logarithmic = false;
  Interval pixels;  ///< Of range.low and range.high.

  double pixel(double value) const;
  /// Round values within the range.
  std::vector<double> ticks() const;
};

/// As the content of an XML or HTML element.
std::string escaped(std::string_view text);

/// The content is escaped; `anchor` is start, middle or end.
std::string svg_text(double x, double y, std::string_view content,
                     std::string_view anchor = "middle", std::string_view attributes = "");

/// The box with its grid, tick labels, axis labels and title.
std::string svg_frame(const SvgScale& x, const SvgScale& y, std::string_view x_label,
                      std::string_view y_label, std::string_view title);

/// A whole file. The title takes the top 40 pixels.
std::string svg_page(double width, double height, std::string_view title, std::string_view body);

}  // namespace tremula
