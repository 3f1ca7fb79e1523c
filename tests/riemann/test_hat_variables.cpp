#include <gtest/gtest.h>

#include "riemann/hat_variables.hpp"

namespace tremula {
namespace {

TEST(HatVariables, WeldedSidesAgreeAndKeepWhatLeavesThem) {
  const Pair<double> minus{0.3, -1.1};
  const Pair<double> plus{-0.8, 2.4};
  const Pair<double> jump{plus.velocity - minus.velocity, plus.force - minus.force};
  Pair<double> below = jump;
  Welded<double>{2, 7}(below);
  const Pair<double> above{below.velocity - jump.velocity, below.force - jump.force};
  EXPECT_NEAR(minus.velocity + below.velocity, plus.velocity + above.velocity, 1e-15);
  EXPECT_NEAR(minus.force + below.force, plus.force + above.force, 1e-14);
  EXPECT_NEAR(2 * below.velocity - below.force, 0, 1e-15);
  EXPECT_NEAR(7 * above.velocity + above.force, 0, 1e-14);
}

TEST(HatVariables, BoundariesAreFreeAbsorbingAndClamped) {
  const auto hat = [](double gamma) {
    Pair<double> side{0.3, -1.1};
    Reflecting<double>{2, gamma}(side);
    return Pair<double>{0.3 + side.velocity, -1.1 + side.force};
  };
  EXPECT_NEAR(hat(1).force, 0, 1e-15);
  EXPECT_NEAR(2 * hat(0).velocity + hat(0).force, 0, 1e-15);
  EXPECT_NEAR(hat(-1).velocity, 0, 1e-15);
}

TEST(HatVariables, AnObliqueNormalTakesThePImpedance) {
  const std::array normal{0.6, 0.0, 0.8};
  Trace<double> trace{{{0.6, 0}, {1, 0}, {0.8, 0}}};
  solve_isotropic(normal, Reflecting<double>{5, -1}, Reflecting<double>{3, -1}, trace);
  EXPECT_NEAR(trace[0].force, -5 * 0.6, 1e-14);
  EXPECT_NEAR(trace[1].force, -3, 1e-14);
  EXPECT_NEAR(trace[2].force, -5 * 0.8, 1e-14);
}

}  // namespace
}  // namespace tremula
