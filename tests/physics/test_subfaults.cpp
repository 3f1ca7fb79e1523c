#include <gtest/gtest.h>

#include <numbers>

#include "physics/exact/exact_solution.hpp"
#include "physics/sources/low_pass.hpp"
#include "physics/subfaults.hpp"

namespace tremula {
namespace {

TEST(LowPass, HasItsStatedGainAndNoDelay) {
  const TimeFunction pulse = Triangle{0.02, 0.127};
  const TimeFunction filtered = LowPass(2)(pulse);
  const auto gain = [&](double frequency) {
    const double omega = 2 * std::numbers::pi * frequency;
    return amplitude_spectrum(filtered, omega) / amplitude_spectrum(pulse, omega);
  };
  EXPECT_NEAR(gain(0), 1, 1e-12);
  EXPECT_NEAR(gain(1), 1, 1e-3);
  EXPECT_NEAR(gain(2), 0.5, 1e-3);
  EXPECT_LT(gain(3.1), 1e-3);
  EXPECT_NEAR(value_at(filtered, 0.137 + 0.21), value_at(filtered, 0.137 - 0.21), 2e-3);
}

TEST(Source, TurnsWithItsStrike) {
  const double angle = 25 * std::numbers::pi / 180;
  for (int c = 0; c < 6; ++c) {
    EXPECT_NEAR(turned(double_couple(70, 35, 50, 1), angle)[c], double_couple(45, 35, 50, 1)[c],
                1e-14);
    // A vertical crack that strikes east opens to the north.
    EXPECT_NEAR(opening(90, 90, 1, 2, 3)[c], (MomentTensor{2, 8, 2, 0, 0, 0})[c], 1e-14);
  }
}

TEST(Subfaults, RadiateAsBeforeOnceMerged) {
  const Isotropic rock{2700, 6000, 3464};
  Model model;
  model.layers = {Layer::of(Surface(1e5), {rock})};
  std::vector<PointSource> parts;
  for (int i = 0; i < 40; ++i) {
    for (int j = 0; j < 10; ++j) {
      const Vec3 position{40.0 * i, 20.0 * j, -35.0 * j};
      parts.push_back({position,
                       {},
                       double_couple(90, 60, 2 * i + j, 1e14 * (1 + j)),
                       Triangle{0.3, norm(position) / 2800}});
    }
  }
  constexpr double kCorner = 0.8;
  const std::vector<PointSource> merged = merge_subfaults(parts, model, kCorner, 0.005);
  EXPECT_LT(merged.size(), parts.size() / 4);
  for (PointSource& part : parts) part.time_function = LowPass(kCorner)(part.time_function);

  // Against the rupture, where its delay and the waves' add up.
  const auto seismogram = [&](const std::vector<PointSource>& sources) {
    std::vector<Vec3> velocities(80);
    for (const PointSource& source : sources) {
      const ExactSolution solution = whole_space_solution(rock, source);
      for (int t = 0; t < 80; ++t) {
        const State q = solution({-7000, 2000, 3000}, 0.1 * t - 2);
        for (int c = 0; c < 3; ++c) velocities[t][c] += q[c];
      }
    }
    return velocities;
  };
  const std::array both{seismogram(parts), seismogram(merged)};
  double error = 0;
  double size = 0;
  for (int t = 0; t < 80; ++t) {
    error += std::pow(distance(both[0][t], both[1][t]), 2);
    size += dot(both[0][t], both[0][t]);
  }
  EXPECT_LT(std::sqrt(error / size), 0.005);
}

}  // namespace
}  // namespace tremula
