#include <gtest/gtest.h>

#include <cmath>

#include "io/writers/svg_frame.hpp"
#include "io/writers/svg_plot.hpp"

namespace tremula {
namespace {

bool has(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

TEST(SvgPlot, ScalesPlaceValuesAndChooseRoundTicks) {
  const SvgScale linear{{-1, 9}, false, {0, 100}};
  EXPECT_DOUBLE_EQ(linear.pixel(4), 50);
  EXPECT_EQ(linear.ticks(), (std::vector<double>{0, 2, 4, 6, 8}));
  const SvgScale logarithmic{{1, 1e4}, true, {100, 0}};
  EXPECT_NEAR(logarithmic.pixel(10), 75, 1e-12);
  EXPECT_EQ(logarithmic.ticks(), (std::vector<double>{1, 10, 100, 1e3, 1e4}));
}

TEST(SvgPlot, EscapesText) {
  const std::string svg = svg_line_plot("a<b", {{.series = {{.label = "R&D {}\1"}}}});
  EXPECT_TRUE(has(svg, ">a&lt;b<"));
  EXPECT_TRUE(has(svg, ">R&amp;D {} <"));
}

TEST(SvgPlot, DegenerateDataGiveFiniteCoordinates) {
  const PlotAxis logarithmic{.logarithmic = true};
  const PlotAxis unit{.range = Interval{0, 1}};
  const PlotSeries series{.x = {1, 2, 3, 4}, .y = {0, NAN, 5, HUGE_VAL}, .markers = true};
  const std::string svg =
      svg_line_plot("", {{}, {"", {}, {}, {series}}, {"", logarithmic, logarithmic, {series}}}) +
      svg_image_plot("", unit, unit, "", {{"", {}}, {"", {{0, NAN}}}});
  EXPECT_FALSE(has(svg, "nan"));
  EXPECT_FALSE(has(svg, "inf"));
  EXPECT_TRUE(has(svg, "<circle"));
}

}  // namespace
}  // namespace tremula
