#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "signal/band_pass.hpp"
#include "signal/misfit.hpp"
#include "signal/spectrum.hpp"
#include "signal/wavelet_transform.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

using std::numbers::pi;

/// From `start` to 20 s, with components in the ratio 1 : 0.5 : 0.
template <class Function>
Seismogram sampled(double interval, const Function& function, double start = 0) {
  Seismogram result{"r", start, interval, {}};
  for (std::size_t i = 0; result.time(i) < 20 + 1e-9; ++i) {
    const double value = function(result.time(i));
    result.velocity.push_back({value, value / 2, 0});
  }
  return result;
}

/// At 10 s, with a Gaussian envelope of sigma = 1 s.
auto packet(double frequency, double amplitude = 1, double phase = 0) {
  return [=](double t) {
    return amplitude * std::exp(-(t - 10) * (t - 10) / 2) *
           std::cos(2 * pi * frequency * t + phase);
  };
}

TEST(Misfit, L2OfAScaledSignalAtAnyAmplitude) {
  for (const double size : {1e-200, 1.0, 1e200}) {
    EXPECT_NEAR(relative_l2(sampled(0.02, packet(2, 1.03 * size)), sampled(0.02, packet(2, size))),
                0.03, 1e-12);
  }
}

TEST(Misfit, L2OfDegenerateSignalsIsNeverNan) {
  const Seismogram zero = sampled(0.1, packet(1, 0));
  const Seismogram wave = sampled(0.1, packet(1));
  EXPECT_EQ(relative_l2(zero, zero), 0);
  EXPECT_EQ(relative_l2(wave, zero), HUGE_VAL);
  EXPECT_EQ(relative_l2(sampled(0.1, packet(1, NAN)), wave), HUGE_VAL);
  EXPECT_THROW(relative_l2({"r", 30, 0.1, wave.velocity}, wave), InputError);
}

TEST(Misfit, OtherSamplingAddsUnderOneInAHundredThousand) {
  // Tones up to 2 Hz that are cut off at full strength at both ends.
  const auto tones = [](double t) {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> uniform(0, 2 * pi);
    double sum = 0;
    for (int k = 1; k <= 20; ++k) sum += std::cos(2 * pi * 0.1 * k * t + uniform(random));
    return sum;
  };
  EXPECT_LT(relative_l2(sampled(0.04, tones, 0.013), sampled(0.04, tones)), 1e-5);
  EXPECT_LT(relative_l2(sampled(0.2, tones), sampled(0.03, tones)), 1e-5);
  EXPECT_LT(relative_l2(sampled(0.03, tones, 1), sampled(0.2, tones)), 1e-5);
  // Four samples a period, away from the ends.
  EXPECT_LT(relative_l2(sampled(0.05, packet(5), 0.025), sampled(0.05, packet(5))), 1e-5);
}

TEST(Misfit, BandPassHasButterworthsGainAndNoDelay) {
  const auto filtered_tone = [](double frequency, const Interval& band) {
    const auto tone = [=](double t) { return std::cos(2 * pi * frequency * (t - 10) + pi / 3); };
    return band_pass(sampled(0.01, tone), band).velocity[1000][0] / tone(10);
  };
  EXPECT_NEAR(filtered_tone(1, {1, 4}), 0.5, 1e-5);
  EXPECT_NEAR(filtered_tone(2, {1, 4}), 1, 1e-5);
  EXPECT_NEAR(filtered_tone(4, {1, 4}), 0.5, 1e-5);
  EXPECT_NEAR(filtered_tone(8, {0, 4}), 1.0 / 257, 1e-5);
}

TEST(Misfit, NoiseIsNotAliasedIntoTheBand) {
  const auto noisy = [](double t) { return packet(2)(t) + packet(22)(t); };
  const auto pair = align(sampled(0.005, noisy), sampled(0.05, packet(2)), Interval{1, 4});
  EXPECT_LT(pair ? relative_l2(*pair) : 1, 1e-5);
}

TEST(Misfit, EnergeticBandOfAGaussianSpectrum) {
  // The energy is normal in f with sigma = 1 / (2 pi sqrt 2), and 0.1 % lies beyond 3.09 sigma.
  const double reach = 3.09 / (2 * pi * std::sqrt(2));
  const Interval band = energetic_band(sampled(0.02, packet(0.8)));
  EXPECT_NEAR(band.low, 0.8 - reach, 0.01);
  EXPECT_NEAR(band.high, 0.8 + reach, 0.01);
}

TEST(Misfit, WaveletTransformOfATone) {
  const Seismogram tone = sampled(0.01, [](double t) { return std::cos(4 * pi * t + 1); });
  const double scale = 6 / (4 * pi);
  const auto exact = std::polar(std::sqrt(scale * std::sqrt(pi) / 2), 1.0);
  EXPECT_LT(std::abs(WaveletTransform(tone).at(2)[0][1000] - exact), 1e-10);
}

TEST(Misfit, EnvelopeAndPhaseAreToldApart) {
  const TimeFrequencyMisfit misfit = time_frequency_misfit(
      {sampled(0.04, packet(2, 1.05, 0.02 * pi)), sampled(0.04, packet(2))}, {1, 4});
  const Vec3 strength = {1, 0.5, 0};
  for (int c = 0; c < 3; ++c) {
    EXPECT_NEAR(misfit.envelope[c].single_valued, 0.05 * strength[c], 1e-7);
    EXPECT_NEAR(misfit.envelope[c].peak, 0.05 * strength[c], 1e-7);
    EXPECT_NEAR(misfit.phase[c].single_valued, 0.02 * strength[c], 1e-7);
    EXPECT_NEAR(misfit.phase[c].peak, 0.02 * strength[c], 1e-7);
  }
  // Stronger and earlier are positive, at 2 Hz and 10 s.
  EXPECT_NEAR(misfit.envelope[0].map[49][150], 0.05, 1e-3);
  EXPECT_NEAR(misfit.phase[0].map[49][150], 0.02, 1e-3);
}

}  // namespace
}  // namespace tremula
