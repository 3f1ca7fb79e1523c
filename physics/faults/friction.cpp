#include "physics/faults/friction.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tremula {
namespace {

constexpr int kMostNewtonSteps = 60;
/// Newton's next step would be about the square of this.
constexpr double kNewtonTolerance = 1e-4;
/// Over this, asinh(exp(x)) is x + ln 2 in double precision.
constexpr double kLargeExponent = 18;
/// Of a front, in m/s.
constexpr double kTypicalRate = 1;

double log_sinh(double x) {
  return x > kLargeExponent ? x - std::numbers::ln2 : std::log(std::sinh(x));
}

/// Solves  eta V + scale asinh(V exp(shift)) = trial.  In ln V that is convex, so Newton's steps
/// fall on the root from above, over all the decades that V spans.
double rate_for(double trial, double scale, double shift, double eta, double guess) {
  if (trial <= 0 || scale <= 0) return trial / eta;
  double most = log_sinh(trial / scale) - shift;
  if (most < 0) {
    const double creep = std::exp(most);
    if (eta * creep < 1e-9 * scale) return creep;
  }
  most = std::min(most, std::log(trial / eta));
  double log_rate = guess > 0 ? std::min(most, std::log(guess)) : most;
  for (int i = 0; i < kMostNewtonSteps; ++i) {
    const double damping = eta * std::exp(log_rate);
    const double x = log_rate + shift;
    const bool is_large = x > kLargeExponent;
    const double sinh = is_large ? 0 : std::exp(x);
    const double excess =
        damping + scale * (is_large ? x + std::numbers::ln2 : std::asinh(sinh)) - trial;
    const double step = excess / (damping + scale * (is_large ? 1 : sinh / std::hypot(1, sinh)));
    log_rate = std::min(most, log_rate - step);
    if (std::abs(step) < kNewtonTolerance) break;
  }
  return std::exp(log_rate);
}

}  // namespace

double Friction::strength(double path, double normal_stress, double time) const {
  const double forced = time <= forced_time ? 0
                        : time >= forced_time + forced_duration
                            ? 1
                            : (time - forced_time) / forced_duration;
  const double weakness = std::max(std::min(path / distance, 1.0), forced);
  return cohesion + normal_stress * std::lerp(static_friction, dynamic_friction, weakness);
}

double Friction::psi(double state) const {
  return law == FrictionLaw::kAgeing
             ? reference_friction + b * std::log(reference_rate * state / distance)
             : state;
}

/// Exactly, for a rate that is held.
double Friction::evolved(double state, double rate, double duration) const {
  const double slips = rate * duration / distance;
  if (law == FrictionLaw::kAgeing) {
    const double mean = slips < 1e-5 ? 1 - slips / 2 : -std::expm1(-slips) / slips;
    return state + (duration - slips * state) * mean;
  }
  if (slips < 1e-13) return state;
  const double slow = reference_friction - (b - a) * std::log(rate / reference_rate);
  const double square = rate / weakening_rate * (rate / weakening_rate);
  const double root = std::sqrt(std::sqrt(std::sqrt(1 + square * square * (square * square))));
  const double friction = std::max(dynamic_friction + (slow - dynamic_friction) / root, 1e-9);
  const double steady = a * (std::log(2 * reference_rate / rate) + log_sinh(friction / a));
  return state - (steady - state) * std::expm1(-slips);
}

Friction::State Friction::initial_state(double shear, double normal_stress) const {
  if (law == FrictionLaw::kSlipWeakening) return {};
  const double friction = std::clamp(shear / std::max(normal_stress, 1e-30), 1e-9, 2.0);
  const double start = a * (std::log(2 * reference_rate / initial_rate) + log_sinh(friction / a));
  return {law == FrictionLaw::kAgeing
              ? distance / reference_rate * std::exp((start - reference_friction) / b)
              : start,
          initial_rate};
}

void Friction::step(State& state, double trial, double normal_stress, double eta, double middle,
                    double duration) const {
  if (law == FrictionLaw::kSlipWeakening) {
    state.rate = 0;
    for (int pass = 0; pass < 3 && (pass == 0 || state.rate > 0); ++pass) {
      const double path = state.value + state.rate * duration / 2;
      state.rate = std::max(0.0, trial - strength(path, normal_stress, middle)) / eta;
    }
    state.value += state.rate * duration;
    return;
  }
  const double shift =
      psi(evolved(state.value, state.rate, duration / 2)) / a - std::log(2 * reference_rate);
  state.rate = rate_for(trial, a * normal_stress, shift, eta, state.rate);
  state.value = evolved(state.value, state.rate, duration);
}

double Friction::breakdown_slip() const {
  if (law == FrictionLaw::kSlipWeakening) return distance;
  // Ageing weakens linearly with the slip, and the slip law exponentially.
  return distance * (law == FrictionLaw::kAgeing ? std::log(kTypicalRate / initial_rate) : 2);
}

double Friction::breakdown_drop(double initial_friction) const {
  if (law == FrictionLaw::kSlipWeakening) return static_friction - dynamic_friction;
  if (a > b) return 0;
  const double decades = std::log(kTypicalRate / initial_rate);
  if (law == FrictionLaw::kAgeing) return b * decades;
  return initial_friction + a * decades - dynamic_friction;
}

double Friction::nearness(const State& state, double shear, double initial_shear,
                          double normal_stress) const {
  if (law != FrictionLaw::kSlipWeakening)
    return std::log(std::max(state.rate, initial_rate) / initial_rate) /
           std::log(kTypicalRate / initial_rate);
  const double excess = strength(0, normal_stress, 0) - initial_shear;
  return excess > 0 ? (shear - initial_shear) / excess : 1;
}

}  // namespace tremula
