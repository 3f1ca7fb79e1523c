#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "ader/observers/coda.hpp"

namespace tremula {
namespace {

/// The first of 2000 readings, a second apart, at which a coda has grown.
std::optional<double> time_of_alarm(const std::function<double(double)>& kinetic_energy) {
  Coda coda{0};
  for (int time = 0; time < 2000; ++time) {
    coda.add(time, kinetic_energy(time));
    if (coda.growth(1e-6)) return time;
  }
  return {};
}

TEST(Coda, TellsSlowAndFastGrowthFarUnderThePeak) {
  for (const double rate : {0.01, 0.05, 0.3}) {
    const auto energy = [&](double t) { return std::exp(-t / 5) + 1e-10 * std::exp(rate * t); };
    const std::optional<double> alarm = time_of_alarm(energy);
    EXPECT_TRUE(alarm) << rate;
    EXPECT_LT(energy(alarm.value_or(2000)), 0.05) << rate;
  }
}

TEST(Coda, LetsAModeOfAnyPeriodOutlastItsOvertones) {
  for (const double period : {7.3, 31.0, 100.0, 450.0, 3000.0}) {
    EXPECT_FALSE(time_of_alarm([&](double t) {
      return std::pow(std::cos(2 * std::numbers::pi * t / period), 2) + std::exp(-2 * t / period);
    })) << period;
  }
}

TEST(Coda, LetsARegridJoltIt) {
  for (int jolt = 300; jolt < 315; jolt += 2) {
    EXPECT_FALSE(time_of_alarm([&](double t) {
      return std::exp(-t / 5) + 1e-3 * std::clamp((t - jolt) / 4, 0.0, 1.0);
    })) << jolt;
  }
}

TEST(Coda, LetsRoundOffPileUp) {
  EXPECT_FALSE(time_of_alarm([](double t) { return std::exp(-t) + 1e-14 * t * t; }));
}

}  // namespace
}  // namespace tremula
