#include <gtest/gtest.h>

#include <cmath>

#include "physics/sources/time_function_calculus.hpp"

namespace tremula {
namespace {

TEST(TimeFunctionCalculus, AgreesWithQuadratureAndDifferences) {
  const Tabulated with_jumps{{0.5, 0.75, 1.5, 2}, {1, -2, 3, 0.5}};
  for (const TimeFunction& function :
       std::vector<TimeFunction>{Gaussian{0.2, 1.5}, Ricker{1.3, 1.5}, Brune{0.3, 0.5},
                                 Triangle{1.5, 0.25}, with_jumps}) {
    SCOPED_TRACE(function.index());
    const auto calculus = calculus_of(function);
    for (const double time : {0.125, 0.625, 1.25, 1.875, 4.0}) {
      // Cauchy's formula for repeated integrals, by the midpoint rule; the kinks lie on cell edges.
      const double step = 1.0 / 4096;
      Calculus expected{};
      for (int cell = 0; cell * step < time; ++cell) {
        const double lag = (cell + 0.5) * step;
        const double area = value_at(function, time - lag) * step;
        expected[kIntegral] += area;
        expected[kSecondIntegral] += area * lag;
        expected[kThirdIntegral] += area * lag * lag / 2;
      }
      expected[kValue] = value_at(function, time);
      expected[kSlope] = (value_at(function, time + 1e-6) - value_at(function, time - 1e-6)) / 2e-6;
      const Calculus actual = calculus(time);
      for (int order = 0; order < kOrders; ++order) {
        EXPECT_NEAR(actual[order], expected[order], 1e-6) << "order " << order << " at " << time;
      }
    }
  }
}

}  // namespace
}  // namespace tremula
