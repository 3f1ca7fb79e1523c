#include <gtest/gtest.h>

#include <complex>

#include "physics/sources/smooth_delta.hpp"
#include "physics/sources/source.hpp"

namespace tremula {
namespace {

void expect_tensor(const MomentTensor& found, const MomentTensor& expected) {
  for (int c = 0; c < 6; ++c) EXPECT_NEAR(found[c], expected[c], 1e-15) << c;
}

TEST(DoubleCouple, FollowsAkiAndRichards) {
  // Left-lateral on a fault that strikes north: the east side moves north.
  expect_tensor(double_couple(0, 90, 0, 1), {0, 0, 0, 0, 0, 1});
  // A thrust that strikes north shortens along east, and thickens.
  expect_tensor(double_couple(0, 45, 90, 1), {-1, 0, 1, 0, 0, 0});
  EXPECT_NEAR(scalar_moment(double_couple(33, 61, -112, 7)), 7, 1e-14);
}

TEST(TimeFunction, HasTheSpectrumOfItsValues) {
  for (const TimeFunction& function :
       {TimeFunction(Gaussian{0.2, 1}), TimeFunction(Ricker{1.5, 1}), TimeFunction(Brune{0.1, 0.3}),
        TimeFunction(Triangle{0.8, 0.1}), TimeFunction(Tabulated{{0, 0.2, 0.9}, {1, 3, -1}})}) {
    for (const double omega : {0.5, 4.0, 11.0}) {
      constexpr int kPoints = 20'000;
      const Interval active = support(function);
      std::complex<double> sum;
      for (int i = 0; i < kPoints; ++i) {
        const double time = active.at((i + 0.5) / kPoints);
        sum += value_at(function, time) * std::polar(active.length() / kPoints, omega * time);
      }
      EXPECT_NEAR(amplitude_spectrum(function, omega), std::abs(sum), 1e-5) << function.index();
    }
  }
}

TEST(SmoothDelta, ActsAsADeltaUpToItsOrder) {
  for (const bool tapered : {false, true}) {
    for (int order = 2; order <= 11; ++order) {
      const SmoothDelta delta({-1, 2}, 0.1, {true, tapered}, order);
      for (int power = 0; power <= order; ++power) {
        EXPECT_NEAR(delta.apply([&](double x) { return std::pow(x, power); }), power == 0 ? 1 : 0,
                    1e-11);
      }
      EXPECT_EQ(delta(-1), 0);
    }
  }
}

}  // namespace
}  // namespace tremula
