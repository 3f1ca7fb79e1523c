#include <gtest/gtest.h>

#include <numbers>

#include "planning/site_response.hpp"
#include "tests/planning/planned.hpp"

namespace tremula {
namespace {

const std::string kDrawnZero = "tests/data/scenarios/drawn-0.toml";
const std::string kLayerOnHalfSpace = "tests/data/scenarios/loh1.toml";

TEST(SiteResponse, RingsByTheContrastAtAQuarterWavelength) {
  std::vector<Slice> slices{{{-100, 0}, 400, 400}, {{-5000, -100}, 2000, 2000}};
  const double resonance = 2 * std::numbers::pi;
  EXPECT_NEAR(site_gain(slices, -3000, true, resonance), 5, 1e-9);
  EXPECT_NEAR(site_gain(slices, -3000, true, 1e-3 * resonance), 1, 1e-3);
  // A moment in the layer is amplified on the way in too, and strains it by the contrast more.
  EXPECT_NEAR(site_gain(slices, -50, false, resonance), 125, 1e-9);
  // With the damping ratio xi, a layer amplifies by about 1 / (1 / contrast + pi xi / 2).
  slices[0].inverse_q = 0.04;
  const double amplification = 1 / (0.2 + std::numbers::pi * 0.02 / 2);
  EXPECT_NEAR(site_gain(slices, -50, true, resonance) / std::pow(amplification, 2), 1, 0.02);
}

TEST(SiteResponse, RaisesTheBandOnlyForAResonanceInItsTail) {
  const auto highest = [](const std::string& top, const std::string& vs) {
    return 1 / planned(kLayerOnHalfSpace, {"layer[1].top=" + top, "layer[0].vs=" + vs,
                                           "layer[0].vp=4000", "source[0].position=[0, 0, -40]"})
                   .shortest_period;
  };
  const double plain = highest("-1000", "2000");
  EXPECT_NEAR(highest("-600", "1500") / plain, 1, 0.05);
  EXPECT_GT(highest("-50", "600") / plain, 1.15);
}

TEST(SiteResponse, LoveWavesMeetTheirPeriodEquation) {
  const std::vector<Slice> slices{{{-40, 0}, 400}, {{-100, -40}, 400}, {{-5000, -100}, 2000}};
  for (const double speed : {420.0, 700.0, 1800.0}) {
    // tan(omega H q1) = mu2 q2 / (mu1 q1), with the vertical slownesses q.
    const double in_layer = std::sqrt(std::pow(400, -2) - std::pow(speed, -2));
    const double in_rock = std::sqrt(std::pow(speed, -2) - std::pow(2000, -2));
    const double omega = std::atan(25 * in_rock / in_layer) / (100 * in_layer);
    EXPECT_NEAR(love_speed(slices, omega) / speed, 1, 2e-3) << speed;
  }
}

TEST(RoundOff, CallsForDoublePrecisionUnderAShallowMomentInSoftGround) {
  const std::vector<std::string> soft{"layer[1].top=-110", "layer[0].vs=600", "layer[0].vp=1300",
                                      "source[0].time_function={type='gaussian', sigma=0.6}"};
  const auto precision = [&](const std::vector<std::string>& more) {
    std::vector<std::string> overrides = soft;
    overrides.insert(overrides.end(), more.begin(), more.end());
    return planned(kLayerOnHalfSpace, overrides).scheme.precision;
  };
  EXPECT_EQ(precision({}), Precision::kSingle);
  EXPECT_EQ(precision({"source[0].position=[0, 0, -60]"}), Precision::kDouble);
  EXPECT_EQ(precision({"source[0].position=[0, 0, -60]", "mesh.precision=single"}),
            Precision::kSingle);
}

TEST(VerletRule, AppliesOnlyToShortRunsInOpenDomainsWithoutAStatedDepth) {
  EXPECT_GT(planned(kDrawnZero).scheme.longest_verlet_step, 0);
  for (const std::string key : {"time.predictor_depth=2", "boundary.west=free", "time.end=1000"})
    EXPECT_EQ(planned(kDrawnZero, {key}).scheme.longest_verlet_step, 0) << key;
}

}  // namespace
}  // namespace tremula
