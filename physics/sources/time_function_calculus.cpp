#include "physics/sources/time_function_calculus.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace tremula {
namespace {

using std::numbers::pi;
using std::numbers::sqrt2;
using Evaluator = std::function<Calculus(double)>;

Evaluator evaluator(const Gaussian& f) {
  return [f](double time) -> Calculus {
    const double s = time - f.t0;
    const double variance = f.sigma * f.sigma;
    const double value = std::exp(-s * s / (2 * variance)) / (f.sigma * std::sqrt(2 * pi));
    const double first = std::erfc(-s / (sqrt2 * f.sigma)) / 2;
    const double second = s * first + variance * value;
    return {(s * second + variance * first) / 2, second, first, value, -s / variance * value};
  };
}

/// The wavelet is the second derivative of -exp(-b s^2) / 2b.
Evaluator evaluator(const Ricker& f) {
  return [f](double time) -> Calculus {
    const double rate = pi * f.frequency;
    const double x = rate * (time - f.t0);
    const double bell = std::exp(-x * x);
    return {-std::sqrt(pi) * std::erfc(-x) / (4 * rate * rate * rate), -bell / (2 * rate * rate),
            x * bell / rate, (1 - 2 * x * x) * bell, 2 * rate * x * (2 * x * x - 3) * bell};
  };
}

Evaluator evaluator(const Brune& f) {
  return [f](double time) -> Calculus {
    const double x = (time - f.t0) / f.tau;
    if (x < 0) return {};
    const double decay = std::exp(-x);
    return {f.tau * f.tau * (x * x / 2 - 2 * x + 3 - (3 + x) * decay),
            f.tau * (x - 2 + (2 + x) * decay), 1 - (1 + x) * decay, x * decay / f.tau,
            (1 - x) * decay / (f.tau * f.tau)};
  };
}

/// Taylor's series, which is exact while the slope is constant.
Calculus advanced(const Calculus& start, double step) {
  Calculus end{};
  for (int order = 0; order < kOrders; ++order) {
    double sum = start[kSlope];
    for (int n = kSlope - order; n > 0; --n) sum = start[order + n - 1] + sum * step / n;
    end[order] = sum;
  }
  return end;
}

Evaluator evaluator(const Tabulated& f) {
  std::vector<Calculus> after_sample;
  Calculus current{};
  for (std::size_t i = 0; i + 1 < f.times.size(); ++i) {
    const double width = f.times[i + 1] - f.times[i];
    current[kValue] = f.values[i];
    current[kSlope] = (f.values[i + 1] - f.values[i]) / width;
    after_sample.push_back(current);
    current = advanced(current, width);
  }
  current[kValue] = current[kSlope] = 0;
  after_sample.push_back(current);
  return [times = f.times, after_sample](double time) {
    const auto last = std::upper_bound(times.begin(), times.end(), time) - times.begin() - 1;
    return last < 0 ? Calculus{} : advanced(after_sample[last], time - times[last]);
  };
}

/// As a table so fine that its slope is within 1e-3 at the filter's corner.
Evaluator evaluator(const Sampled& f) {
  constexpr int kPointsPerSample = 256;
  const TimeFunction function = f;
  Tabulated table;
  for (int i = 0; i <= kPointsPerSample * (std::ssize(f.values) - 1); ++i) {
    table.times.push_back(f.t0 + f.interval * i / kPointsPerSample);
    table.values.push_back(value_at(function, table.times.back()));
  }
  return evaluator(table);
}

Evaluator evaluator(const Triangle& f) {
  return evaluator(
      Tabulated{{f.t0, f.t0 + f.duration / 2, f.t0 + f.duration}, {0, 2 / f.duration, 0}});
}

}  // namespace

std::function<Calculus(double time)> calculus_of(const TimeFunction& function) {
  return std::visit([](const auto& f) { return evaluator(f); }, function);
}

double mean_over(const TimeFunction& function, const std::vector<double>& kinks,
                 const Interval& span) {
  double integral = 0;
  auto kink = std::ranges::upper_bound(kinks, span.low);
  for (Interval piece{span.low, span.low}; piece.high < span.high;) {
    piece = {piece.high, kink == kinks.end() ? span.high : std::min(*kink++, span.high)};
    // Gauss's rule of two points.
    for (const double offset : {-0.5, 0.5})
      integral += piece.length() / 2 * value_at(function, piece.at(0.5 + offset / std::sqrt(3)));
  }
  return integral / span.length();
}

double integral_of_modulus(const TimeFunction& function) {
  const Interval active = support(function);
  const int points = std::max(1000, 4 * static_cast<int>(kinks(function).size()));
  double sum = 0;
  for (int i = 0; i < points; ++i)
    sum += std::abs(value_at(function, active.at((i + 0.5) / points)));
  return sum * active.length() / points;
}

}  // namespace tremula
