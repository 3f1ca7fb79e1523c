#include <gtest/gtest.h>

#include "ader/kernels/dither.hpp"

namespace tremula {
namespace {

TEST(Dither, KeepsChangesUnderTheLastDigit) {
  constexpr float kLastDigit = 1024;  // of 1e10
  for (const float share : {0.0F, 0.01F, -0.3F, 1.4F}) {
    float value = 1e10F;
    for (int step = 0; step < 10'000; ++step)
      value = Dither<float>(step).sum(value, share * kLastDigit);
    EXPECT_NEAR((value - 1e10F) / kLastDigit, 10'000 * share, 5);
  }
}

TEST(FlushDenormals, LastsAsLongAsItsObject) {
  const volatile float least = std::numeric_limits<float>::min();
  volatile float half = 1;
  {
    [[maybe_unused]] const FlushDenormals flush;
    half = least / 2;
  }
  EXPECT_EQ(half, 0);
  half = least / 2;
  EXPECT_GT(half, 0);
}

}  // namespace
}  // namespace tremula
