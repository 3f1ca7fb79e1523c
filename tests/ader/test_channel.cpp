#include <gtest/gtest.h>

#include "ader/faces/channel.hpp"

namespace tremula {
namespace {

using TestChannel = Channel<double>;

/// Two traces of one and of two vectors. The tests use the second.
TestChannel channel_between(int from, int to) {
  return {Communicator::self(), {0, from}, {0, to}, 3};
}

void put_both(TestChannel& channel, std::int64_t step, double whole, double first_half = 0) {
  const std::array wholes{Lanes<double>(whole), Lanes<double>(10 * whole)};
  const std::array halves{Lanes<double>(first_half), Lanes<double>(10 * first_half)};
  const Lanes<double> other(-99);
  channel.put({1, 2}, step, wholes.data(), halves.data());
  channel.put({0, 1}, step, &other, &other);
}

void expect_taken(TestChannel& channel, std::int64_t step, double value) {
  EXPECT_EQ(scalars(channel.take({1, 2}, step))[0], value);
  EXPECT_EQ(scalars(channel.take({1, 2}, step) + 1)[0], 10 * value);
}

TEST(Channel, PassesEachStepWithinACluster) {
  TestChannel channel = channel_between(1, 1);
  for (int step = 0; step < 3; ++step) {
    put_both(channel, step, 5 + step);
    expect_taken(channel, step, 5 + step);
  }
}

TEST(Channel, GivesASlowerClusterTheMeanOfTwoSteps) {
  TestChannel channel = channel_between(0, 1);
  for (int step = 0; step < 2; ++step) {
    put_both(channel, 2 * step, 3 + step);
    put_both(channel, 2 * step + 1, 7 + step);
    expect_taken(channel, step, 5 + step);
  }
}

TEST(Channel, GivesAFasterClusterBothHalvesOfAStep) {
  TestChannel channel = channel_between(2, 1);
  put_both(channel, 3, 5, 4);
  expect_taken(channel, 6, 4);
  expect_taken(channel, 7, 6);
}

TEST(Channel, SpansAStepOfItsSlowerEnd) {
  const TestChannel faster_here = channel_between(2, 1);
  EXPECT_TRUE(faster_here.opens(4) && !faster_here.closes(4));
  EXPECT_TRUE(!faster_here.opens(5) && faster_here.closes(5));
  const TestChannel slower_here = channel_between(1, 2);
  for (const int step : {4, 5}) EXPECT_TRUE(slower_here.opens(step) && slower_here.closes(step));
}

}  // namespace
}  // namespace tremula
