#include <gtest/gtest.h>

#include <numbers>

#include "curvilinear/roughness.hpp"

namespace tremula {
namespace {

/// Of one cell over [-1, 1]^2 with this top.
double roughness_under(const Surface::Function& top, int degree) {
  BrickLayout layout;
  layout.lines.fill({-1, 1});
  layout.sheets = {{}};
  layout.seams = {{-9, {}}, {0, {{0, 1}}}};
  layout.reliefs = {Surface(top)};
  layout.core = {Interval{-1, 1}, {-1, 1}, {-9, 0}};
  return roughness(BrickMap(layout, degree), Cell(), degree);
}

TEST(Roughness, APlaneHasNone) {
  for (int degree = 2; degree <= 8; ++degree)
    EXPECT_LT(roughness_under([](double x, double y) { return 0.8 * x - 2 * y; }, degree), 1e-12);
}

TEST(Roughness, AGentleParabolaHasThatOfItsSlopeSquared) {
  // With the slope a x, two entries of n n^T hold a^2 x^2 = a^2 (1 + 2 P_2(x)) / 3.
  const double a = 0.01;
  const double expected = std::numbers::sqrt2 * 2 * a * a / (3 * std::sqrt(5));
  EXPECT_NEAR(roughness_under([=](double x, double) { return a * x * x / 2; }, 2) / expected, 1,
              1e-3);
  EXPECT_NEAR(roughness_under([=](double, double y) { return a * y * y / 2; }, 2) / expected, 1,
              1e-3);
}

}  // namespace
}  // namespace tremula
