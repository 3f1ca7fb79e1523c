#include <gtest/gtest.h>

#include "ader/points/recorder.hpp"

namespace tremula {
namespace {

/// The means of sin(t) over steps of 0.01 s, with an error that alternates.
double worst_error(std::int64_t block_ticks, double sawtooth) {
  constexpr double kTick = 0.01;
  RecordingRequest request{{0, 4}, 0.037};
  request.block_ticks = block_ticks;
  Recorder recorder(request, kTick, {}, Physics::kSolid);
  for (int step = 0; step < 400; ++step) {
    State mean{};
    mean[kVx] = (std::cos(step * kTick) - std::cos((step + 1) * kTick)) / kTick +
                (step % 2 == 0 ? sawtooth : -sawtooth);
    recorder.add_step(mean, 1);
  }
  const SampleSeries samples = recorder.samples();
  EXPECT_EQ(samples.size(), 109);
  double worst = 0;
  for (std::size_t i = 0; i < samples.size(); ++i)
    worst = std::max(worst, std::abs(samples[i].motion[kVelocity][0] -
                                     std::sin(0.037 * static_cast<double>(i))));
  return worst;
}

TEST(Recorder, RecoversAWaveFromItsMeans) { EXPECT_LT(worst_error(1, 0), 1e-11); }

TEST(Recorder, LeavesOutWhatAlternatesWithinABlock) {
  EXPECT_GT(worst_error(1, 0.01), 0.01);
  EXPECT_LT(worst_error(4, 0.01), 1e-8);
}

}  // namespace
}  // namespace tremula
