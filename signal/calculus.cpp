#include "signal/calculus.hpp"

#include <algorithm>

namespace tremula {

Seismogram differentiated(const Seismogram& series) {
  Seismogram rate = series;
  const std::vector<Vec3>& v = series.velocity;
  for (std::size_t i = 0; i < v.size() && v.size() > 1; ++i) {
    const std::size_t low = i > 0 ? i - 1 : 0;
    const std::size_t high = std::min(i + 1, v.size() - 1);
    for (int c = 0; c < 3; ++c) {
      double slope = (v[high][c] - v[low][c]) / static_cast<double>(high - low);
      if (i >= 2 && i + 2 < v.size()) slope = (4 * slope - (v[i + 2][c] - v[i - 2][c]) / 4) / 3;
      rate.velocity[i][c] = slope / series.interval;
    }
  }
  return rate;
}

/// The trapezoidal rule, with Euler and Maclaurin's first correction.
Seismogram integrated(const Seismogram& series) {
  Seismogram integral = series;
  const std::vector<Vec3>& v = series.velocity;
  const std::vector<Vec3> rates = differentiated(series).velocity;
  const double h = series.interval;
  Vec3 sum{};
  for (std::size_t i = 0; i < v.size(); ++i) {
    for (int c = 0; c < 3; ++c) {
      if (i > 0) sum[c] += h * (v[i][c] + v[i - 1][c]) / 2;
      integral.velocity[i][c] = sum[c] - h * h / 12 * (rates[i][c] - rates[0][c]);
    }
  }
  return integral;
}

}  // namespace tremula
