#include "curvilinear/highest_mode.hpp"

#include <cmath>

namespace tremula {

HighestMode highest_mode(const SbpOperator& sbp) {
  HighestMode mode;
  double norm = 0;
  for (int i = 0; i < sbp.size; ++i) {
    mode.values.push_back(std::legendre(sbp.size - 1, 2 * sbp.nodes[i] - 1));
    norm += sbp.weights[i] * mode.values[i] * mode.values[i];
  }
  for (int i = 0; i < sbp.size; ++i) mode.probe.push_back(sbp.weights[i] * mode.values[i] / norm);
  return mode;
}

SplitBasis split_basis(const SbpOperator& sbp, double x) {
  SplitBasis basis{sbp.basis(x), highest_mode(sbp).probe};
  const double value = std::legendre(sbp.size - 1, 2 * x - 1);
  for (int i = 0; i < sbp.size; ++i) {
    basis.highest[i] *= value;
    basis.rest[i] -= basis.highest[i];
  }
  return basis;
}

}  // namespace tremula
