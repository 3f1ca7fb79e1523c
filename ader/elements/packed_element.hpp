// The numbers in what `Solver::pack` gives.
#pragma once

#include <cstring>
#include <string>
#include <vector>

#include "ader/elements/scheme.hpp"

namespace tremula {

template <class Real>
std::vector<Real> values_of(const std::string& bytes) {
  std::vector<Real> values(bytes.size() / sizeof(Real));
  if (!values.empty()) std::memcpy(values.data(), bytes.data(), bytes.size());
  return values;
}

template <class Real>
std::string packed(const std::vector<Real>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Real)};
}

inline std::vector<double> values_of(const std::string& bytes, Precision precision) {
  if (precision == Precision::kDouble) return values_of<double>(bytes);
  const std::vector<float> values = values_of<float>(bytes);
  return {values.begin(), values.end()};
}

inline std::string packed(const std::vector<double>& values, Precision precision) {
  return precision == Precision::kDouble ? packed(values)
                                         : packed(std::vector<float>(values.begin(), values.end()));
}

}  // namespace tremula
