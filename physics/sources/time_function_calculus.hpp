#pragma once

#include <array>
#include <functional>

#include "physics/sources/time_function.hpp"

namespace tremula {

/// Positions in a `Calculus`. Each is the time derivative of the one before.
enum CalculusOrder : int { kThirdIntegral, kSecondIntegral, kIntegral, kValue, kSlope, kOrders };

using Calculus = std::array<double, kOrders>;

/// A time function with its slope and its repeated integrals from minus infinity, in closed form.
/// At a kink they are the limits from later times.
std::function<Calculus(double time)> calculus_of(const TimeFunction& function);

/// `kinks` are the function's own.
double mean_over(const TimeFunction& function, const std::vector<double>& kinks,
                 const Interval& span);

double integral_of_modulus(const TimeFunction& function);

}  // namespace tremula
