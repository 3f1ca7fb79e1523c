#pragma once

#include "curvilinear/sbp_operator.hpp"

namespace tremula {

constexpr int kMinDegree = 2;
constexpr int kMaxDegree = 8;

enum class Precision { kSingle, kDouble };

struct Scheme {
  int degree = 5;
  NodeSet nodes = NodeSet::kGauss;
  Precision precision = Precision::kSingle;
  int predictor_depth = 2;  ///< M; the order in time is M + 1
  bool local_stepping = true;
  double courant = 0.95;  ///< the step as a fraction of the estimated stability limit

  int nodes_per_element() const { return (degree + 1) * (degree + 1) * (degree + 1); }
};

}  // namespace tremula
