#include "physics/attenuation/relaxation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numbers>
#include <numeric>

#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kTermsOfSeries = 16;
/// Enough to compare the choices of rates.
constexpr int kTermsInSearch = 5;

/// The squared misfit that a unit error in the modulus makes at each frequency. Attenuation shifts
/// the band down along a path, so each takes the worst of a few path lengths.
std::vector<double> importances_of(const SourceBand& band, const RelaxationRequest& request) {
  std::vector<double> worst = request.near_power;
  worst.resize(band.omega.size());
  for (const double part : {1.0, 0.3, 0.1}) {
    const double time = part * request.travel_time;
    std::vector<double> left = band.power;
    for (std::size_t i = 0; i < left.size(); ++i)
      left[i] *= std::exp(-(band.omega[i] - band.omega[0]) * time * request.inverse_q);
    const double sum = std::accumulate(left.begin(), left.end(), 0.0);
    for (std::size_t i = 0; i < left.size(); ++i)
      worst[i] = std::max(worst[i], left[i] / sum * (1 + std::pow(band.omega[i] * time / 2, 2)));
  }
  return worst;
}

double exponent_of(double inverse_q) { return 2 * std::atan(inverse_q) / std::numbers::pi; }

}  // namespace

std::complex<double> constant_q_modulus(double inverse_q, double omega_over_reference) {
  const double exponent = exponent_of(inverse_q);
  return std::polar(std::pow(std::cos(std::numbers::pi * exponent / 4), 2) *
                        std::pow(omega_over_reference, exponent),
                    std::numbers::pi * exponent / 2);
}

Relaxation::Relaxation(const SourceBand& band, const RelaxationRequest& request)
    : reference_omega_(2 * std::numbers::pi * request.reference_frequency) {
  const std::vector<double> importances = importances_of(band, request);
  double mean_log = 0;
  for (std::size_t i = 0; i < importances.size(); ++i)
    mean_log += importances[i] * std::log(band.omega[i]);
  central_omega_ =
      std::exp(mean_log / std::accumulate(importances.begin(), importances.end(), 0.0));
  const auto misfit_of_fit = [&] {
    const Weights found = weights(request.inverse_q);
    // A negative strength would feed the waves.
    if (!std::all_of(found.begin(), found.begin() + count() + 1, [](double w) { return w > 0; }))
      return std::numeric_limits<double>::infinity();
    double squares = 0;
    for (std::size_t i = 0; i < importances.size(); ++i) {
      const double omega = band.omega[i];
      squares += importances[i] *
                 std::norm(modulus(request.inverse_q, omega) /
                               constant_q_modulus(request.inverse_q, omega / reference_omega_) -
                           1.0);
    }
    return std::sqrt(squares);
  };

  // One mechanism meets one frequency exactly.
  std::vector<double> best{central_omega_};
  double least = std::numeric_limits<double>::infinity();
  for (int size = request.mechanisms.value_or(2); band.omega.size() > 1; ++size) {
    for (int trial = 0; trial < 9 * 12; ++trial) {
      const int shift = trial / 12;
      rates_.clear();
      for (int l = 0; l < size; ++l)
        rates_.push_back(central_omega_ * std::exp(0.2 * (shift - 4) + (0.9 + 0.2 * (trial % 12)) *
                                                                           (l - (size - 1) / 2.0)));
      fit(band.omega, importances, kTermsInSearch);
      if (const double found = misfit_of_fit(); found < least)
        std::tie(least, best) = std::tie(found, rates_);
    }
    if (least <= request.tolerance || size == request.mechanisms.value_or(kMostMechanisms)) break;
  }
  rates_ = best;
  fit(band.omega, importances, kTermsOfSeries);
  misfit_ = misfit_of_fit();
  if (!std::isfinite(misfit_))
    throw InputError(fmt::format("attenuation: Q = {:.3g} is too low to be constant over the band",
                                 1 / request.inverse_q));

  const Interval omegas{band.upper_omega(0.99), band.upper_omega(0.1)};
  frequencies_ = {omegas.low / (2 * std::numbers::pi), omegas.high / (2 * std::numbers::pi)};
  for (const double omega : band.omega) {
    const std::complex<double> m = modulus(request.inverse_q, omega);
    if (omegas.contains(omega))
      q_error_ = std::max(q_error_, std::abs(m.real() / m.imag() * request.inverse_q - 1));
  }
}

void Relaxation::fit(const std::vector<double>& omegas, const std::vector<double>& importances,
                     int terms) {
  const int size = count() + 1;
  Matrix normal(size, size);
  std::vector<Matrix> sides(terms, Matrix(size, 1));
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    const std::complex<double> s(0, omegas[i]);
    std::array<std::complex<double>, kMostMechanisms + 1> basis{1};
    for (int l = 1; l < size; ++l) basis[l] = s / (s + rates_[l - 1]);
    const std::complex<double> logarithm = std::log(s / central_omega_);
    for (int a = 0; a < size; ++a) {
      std::complex<double> term = importances[i] * std::conj(basis[a]);
      for (int b = 0; b < size; ++b) normal(a, b) += (term * basis[b]).real();
      for (int n = 0; n < terms; ++n) {
        sides[n](a, 0) += term.real();
        term *= logarithm / (n + 1.0);
      }
    }
  }
  const Matrix solver = inverse(normal);
  series_.assign(terms, {1});
  for (int n = 1; n < terms; ++n) {
    const Matrix solution = solver * sides[n];
    for (int a = 0; a < size; ++a) series_[n][a] = solution(a, 0);
  }
}

Relaxation::Weights Relaxation::weights(double inverse_q) const {
  const double exponent = exponent_of(inverse_q);
  Weights sum{};
  for (auto term = series_.rbegin(); term != series_.rend(); ++term) {
    for (std::size_t a = 0; a < sum.size(); ++a) sum[a] = sum[a] * exponent + (*term)[a];
  }
  const double scale = std::abs(constant_q_modulus(inverse_q, central_omega_ / reference_omega_));
  for (double& weight : sum) weight *= scale;
  return sum;
}

double Relaxation::at_infinity(double inverse_q) const {
  const Weights all = weights(inverse_q);
  return std::accumulate(all.begin(), all.end(), 0.0);
}

std::complex<double> Relaxation::modulus(double inverse_q, double omega) const {
  const Weights all = weights(inverse_q);
  const std::complex<double> s(0, omega);
  std::complex<double> sum = all[0];
  for (int l = 0; l < count(); ++l) sum += all[l + 1] * s / (s + rates_[l]);
  return sum;
}

Medium Relaxation::unrelaxed(const Medium& medium) const {
  if (rates_.empty() || (medium.inverse_qp == 0 && medium.inverse_qs == 0)) return medium;
  const double p = at_infinity(medium.inverse_qp);
  const double s = at_infinity(medium.inverse_qs);
  Medium result = medium;
  result.vp *= std::sqrt(medium.anisotropy ? std::max(p, s) : p);
  result.vs *= std::sqrt(s);
  bool is_possible = 3 * result.vp * result.vp > 4 * result.vs * result.vs;
  if (medium.anisotropy) {
    Matrix stiffness = s * *medium.anisotropy;
    for (int i = 0; i < 9; ++i) stiffness(i / 3, i % 3) += (p - s) * medium.p_modulus();
    is_possible = eigensystem(stiffness).values[0] > 0;
    result.anisotropy = std::make_shared<const Matrix>(stiffness);
  }
  if (is_possible) return result;
  throw InputError(fmt::format(
      "qs = {:.4g} with qp = {:.4g} leaves no positive bulk modulus at high frequency; lower qp",
      1 / medium.inverse_qs, 1 / medium.inverse_qp));
}

std::array<Relaxation::Mechanism, kMostMechanisms> Relaxation::mechanisms(
    const Medium& unrelaxed_medium) const {
  const Medium& medium = unrelaxed_medium;
  const Weights p = weights(medium.inverse_qp);
  const Weights s = is_fluid(medium.physics) ? p : weights(medium.inverse_qs);
  const double p_sum = std::accumulate(p.begin(), p.end(), 0.0);
  const double s_sum = std::accumulate(s.begin(), s.end(), 0.0);
  std::array<Mechanism, kMostMechanisms> result{};
  for (int l = 0; l < count(); ++l)
    result[l] = {s[l + 1] / s_sum, medium.p_modulus() * (p[l + 1] / p_sum - s[l + 1] / s_sum)};
  return result;
}

}  // namespace tremula
