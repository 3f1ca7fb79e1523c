#include "physics/sources/time_function.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "support/uniform_samples.hpp"

namespace tremula {
namespace {

using std::numbers::pi;

double square(double x) { return x * x; }
double sinc(double x) { return std::abs(x) < 1e-8 ? 1 : std::sin(x) / x; }

double value(const Gaussian& f, double t) {
  return std::exp(-square((t - f.t0) / f.sigma) / 2) / (f.sigma * std::sqrt(2 * pi));
}
double value(const Ricker& f, double t) {
  const double phase = square(pi * f.frequency * (t - f.t0));
  return (1 - 2 * phase) * std::exp(-phase);
}
double value(const Brune& f, double t) {
  const double s = (t - f.t0) / f.tau;
  return s > 0 ? s * std::exp(-s) / f.tau : 0;
}
double value(const Triangle& f, double t) {
  const double half = f.duration / 2;
  return std::max(0.0, 1 - std::abs(t - f.t0 - half) / half) / half;
}
double value(const Tabulated& f, double t) {
  if (t < f.times.front() || t > f.times.back()) return 0;
  const auto next = std::upper_bound(f.times.begin(), f.times.end() - 1, t) - f.times.begin();
  const double fraction = (t - f.times[next - 1]) / (f.times[next] - f.times[next - 1]);
  return std::lerp(f.values[next - 1], f.values[next], fraction);
}

double value(const Sampled& f, double t) {
  const double index = (t - f.t0) / f.interval;
  if (index < -kStencil || index > std::ssize(f.values) + kStencil) return 0;
  const Stencil stencil = stencil_at(index);
  double sum = 0;
  for (int i = 0; i < kStencil; ++i) {
    const int sample = stencil.first + i;
    if (sample >= 0 && sample < std::ssize(f.values)) sum += stencil.weights[i] * f.values[sample];
  }
  return sum;
}

Interval span(const Sampled& f) { return {f.t0, f.t0 + f.interval * (std::ssize(f.values) - 1)}; }
Interval span(const Gaussian& f) { return {f.t0 - 5.7 * f.sigma, f.t0 + 5.7 * f.sigma}; }
Interval span(const Ricker& f) { return {f.t0 - 1.43 / f.frequency, f.t0 + 1.43 / f.frequency}; }
Interval span(const Brune& f) { return {f.t0, f.t0 + 20.2 * f.tau}; }
Interval span(const Triangle& f) { return {f.t0, f.t0 + f.duration}; }
Interval span(const Tabulated& f) { return {f.times.front(), f.times.back()}; }

double amplitude(const Gaussian& f, double omega) { return std::exp(-square(omega * f.sigma) / 2); }
double amplitude(const Ricker& f, double omega) {
  const double ratio = square(omega / (2 * pi * f.frequency));
  return 2 * ratio * std::exp(-ratio) / (std::sqrt(pi) * f.frequency);
}
double amplitude(const Brune& f, double omega) { return 1 / (1 + square(omega * f.tau)); }
double amplitude(const Triangle& f, double omega) { return square(sinc(omega * f.duration / 4)); }
double amplitude(const Sampled& f, double omega) {
  if (omega * f.interval > pi) return 0;
  const std::complex<double> turn = std::polar(1.0, omega * f.interval);
  std::complex<double> sum = 0;
  for (const double sample : f.values) sum = sum * turn + sample;
  return f.interval * std::abs(sum);
}
double amplitude(const Tabulated& f, double omega) {
  std::complex<double> sum = 0;
  for (std::size_t i = 1; i < f.times.size(); ++i) {
    // A segment is its mean plus an odd ramp; each has a closed transform.
    const double width = f.times[i] - f.times[i - 1];
    const double x = omega * width / 2;
    const double ramp = x < 1e-4 ? x / 3 : (sinc(x) - std::cos(x)) / x;
    const std::complex<double> shape((f.values[i] + f.values[i - 1]) / 2 * sinc(x),
                                     -(f.values[i] - f.values[i - 1]) / 2 * ramp);
    sum += width * shape * std::polar(1.0, -omega * (f.times[i] - width / 2));
  }
  return std::abs(sum);
}

}  // namespace

double value_at(const TimeFunction& function, double time) {
  return std::visit([time](const auto& f) { return value(f, time); }, function);
}

void delay(TimeFunction& function, double time) {
  std::visit(
      [time](auto& f) {
        if constexpr (requires { f.t0; }) {
          f.t0 += time;
        } else {
          for (double& t : f.times) t += time;
        }
      },
      function);
}

Interval support(const TimeFunction& function) {
  return std::visit([](const auto& f) { return span(f); }, function);
}

std::vector<double> kinks(const TimeFunction& function) {
  if (const auto* f = std::get_if<Brune>(&function)) return {f->t0};
  if (const auto* f = std::get_if<Triangle>(&function)) {
    return {f->t0, f->t0 + f->duration / 2, f->t0 + f->duration};
  }
  if (const auto* f = std::get_if<Tabulated>(&function)) return f->times;
  return {};
}

double amplitude_spectrum(const TimeFunction& function, double omega) {
  return std::visit([omega](const auto& f) { return amplitude(f, omega); }, function);
}

}  // namespace tremula
