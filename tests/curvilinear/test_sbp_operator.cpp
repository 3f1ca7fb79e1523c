#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "curvilinear/highest_mode.hpp"

namespace tremula {
namespace {

std::vector<SbpOperator> all_operators() {
  std::vector<SbpOperator> all;
  for (int degree = 1; degree <= 8; ++degree) {
    all.emplace_back(NodeSet::kGauss, degree);
    all.emplace_back(NodeSet::kLobatto, degree);
    all.emplace_back(NodeSet::kRadau, degree);
  }
  return all;
}

double on_power(const double* row, const SbpOperator& sbp, int power) {
  double sum = 0;
  for (int j = 0; j < sbp.size; ++j) sum += row[j] * std::pow(sbp.nodes[j], power);
  return sum;
}

TEST(SbpOperator, SumsByParts) {
  for (const SbpOperator& sbp : all_operators()) {
    const auto& [lower, upper] = sbp.extrapolation;
    for (int i = 0; i < sbp.size; ++i) {
      for (int j = 0; j < sbp.size; ++j) {
        EXPECT_NEAR(sbp.weights[i] * sbp.derivative[i * sbp.size + j] +
                        sbp.weights[j] * sbp.derivative[j * sbp.size + i],
                    upper[i] * upper[j] - lower[i] * lower[j], 1e-13);
      }
    }
  }
}

TEST(SbpOperator, IsExactForPolynomials) {
  for (const SbpOperator& sbp : all_operators()) {
    for (int power = 1; power < sbp.size; ++power) {
      EXPECT_NEAR(on_power(sbp.weights.data(), sbp, 2 * power - 1), 0.5 / power, 1e-14);
      for (int i = 0; i < sbp.size; ++i) {
        EXPECT_NEAR(on_power(&sbp.derivative[i * sbp.size], sbp, power),
                    power * std::pow(sbp.nodes[i], power - 1), 1e-12);
      }
    }
  }
}

TEST(SbpOperator, OfRadauHoldsTheLowerEndAndIntegratesSquares) {
  for (int degree = 1; degree <= 8; ++degree) {
    const SbpOperator sbp(NodeSet::kRadau, degree);
    EXPECT_EQ(sbp.nodes[0], 0);
    EXPECT_NEAR(on_power(sbp.weights.data(), sbp, 2 * degree), 1.0 / (2 * degree + 1), 1e-14);
  }
}

TEST(SbpOperator, CorrectsOneEndOnly) {
  for (const SbpOperator& sbp : all_operators()) {
    for (int end = 0; end < 2; ++end) {
      EXPECT_NEAR(sbp.correction(end, end), 1, 1e-12);
      EXPECT_NEAR(sbp.correction(end, 1 - end), 0, 1e-12);
    }
  }
}

TEST(HighestMode, IsAllThatTheRestOfTheBasisLacks) {
  for (const SbpOperator& sbp : all_operators()) {
    const SplitBasis basis = split_basis(sbp, 0.37);
    for (int power = 0; power + 1 < sbp.size; ++power)
      EXPECT_NEAR(on_power(basis.rest.data(), sbp, power), std::pow(0.37, power), 1e-13);
    const std::vector<double> mode = highest_mode(sbp).values;
    EXPECT_NEAR(std::inner_product(mode.begin(), mode.end(), basis.rest.begin(), 0.0), 0, 1e-13);
  }
}

}  // namespace
}  // namespace tremula
