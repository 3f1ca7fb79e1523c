#pragma once

#include <variant>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// exp(-(t - t0)^2 / 2 sigma^2) / (sigma sqrt(2 pi)); unit area.
struct Gaussian {
  double sigma = 0;
  double t0 = 0;
};

/// (1 - 2 b s^2) exp(-b s^2) with s = t - t0, b = (pi frequency)^2; unit peak.
struct Ricker {
  double frequency = 0;
  double t0 = 0;
};

/// s exp(-s / tau) / tau^2 for s = t - t0 > 0; unit area.
struct Brune {
  double tau = 0;
  double t0 = 0;
};

/// An isosceles triangle that starts at t0; unit area.
struct Triangle {
  double duration = 0;
  double t0 = 0;
};

/// Linear between samples at increasing times, zero outside them.
struct Tabulated {
  std::vector<double> times;
  std::vector<double> values;
};

/// Smooth between evenly spaced samples, zero outside them: what a low-pass filter leaves.
struct Sampled {
  double t0 = 0;
  double interval = 0;
  std::vector<double> values;
};

/// The time history of a moment rate or of a force.
using TimeFunction = std::variant<Gaussian, Ricker, Brune, Triangle, Tabulated, Sampled>;

double value_at(const TimeFunction& function, double time);

void delay(TimeFunction& function, double time);

/// Outside this interval the function is below 1e-7 of its peak.
Interval support(const TimeFunction& function);

/// The times at which the function or its slope jumps, in increasing order.
std::vector<double> kinks(const TimeFunction& function);

/// The modulus of the Fourier transform at angular frequency omega.
double amplitude_spectrum(const TimeFunction& function, double omega);

}  // namespace tremula
