#include <gtest/gtest.h>

#include "signal/convergence.hpp"

namespace tremula {
namespace {

/// Levels of one receiver, with those errors on vy and a unit signal on vx.
std::vector<std::vector<Seismogram>> levels_with(const std::vector<double>& errors) {
  std::vector<std::vector<Seismogram>> levels;
  levels.reserve(errors.size());
  for (const double error : errors)
    levels.push_back({Seismogram{"r", 0, 0.1, std::vector<Vec3>(50, {1, error, 0})}});
  return levels;
}

TEST(Convergence, RecoversAGeometricSequence) {
  const std::vector<double> errors{0.016, 0.004, 0.001};
  const Convergence found = estimate_errors(levels_with(errors), 0.1);
  EXPECT_TRUE(found.converges);
  EXPECT_NEAR(found.errors[2][0], errors[2], 1e-6);
  for (int k = 0; k < 2; ++k) EXPECT_NEAR(found.errors[k][0] / errors[k], 1, 0.25);
}

TEST(Convergence, DoesNotTrustALuckyChange) {
  EXPECT_GT(estimate_errors(levels_with({0.1, 0.002, 0.001}), 0.5).errors[2][0], 0.00099);
}

TEST(Convergence, AllowsUnevenLevelsThatKeepTheirPromise) {
  const Convergence found = estimate_errors(levels_with({0.015, 0.01, 0.001}), 0.3, 0.03);
  EXPECT_TRUE(found.converges);
  EXPECT_NEAR(found.errors[1][0], 0.01, 0.001);
}

TEST(Convergence, SeesChangesThatDoNotShrink) {
  EXPECT_FALSE(estimate_errors(levels_with({0.03, 0.02, 0.01}), 0.3).converges);
}

}  // namespace
}  // namespace tremula
