#include "planning/dispersion.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <complex>

namespace tremula {
namespace {

using Complex = std::complex<double>;

constexpr double kSmallestPhase = 0.125;
constexpr int kPointsPerOctave = 6;
constexpr int kOctaves = 8;
constexpr int kProbes = 12;

Eigen::VectorXd vector_of(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

}  // namespace

WaveErrors wave_errors(const SbpOperator& sbp, int predictor_depth, double courant, double phase) {
  // For u_t + u_x = 0 with unit inflow and the predictor's mean m = T q, a step is
  //   (exp(i omega dt) - 1) q = -dt (D m + lift_0 (1 - e_0 . m)).
  const int n = sbp.size;
  const Eigen::MatrixXd derivative =
      Eigen::Map<const Eigen::MatrixXd>(sbp.derivative.data(), n, n).transpose();
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(n, n);
  Eigen::MatrixXd mean = identity;
  for (int j = predictor_depth + 1; j >= 2; --j)
    mean = (identity - courant / j * derivative.lazyProduct(mean)).eval();
  const Eigen::VectorXd lift = vector_of(sbp.lift[0]);
  const Eigen::MatrixXd upwind = derivative - lift * vector_of(sbp.extrapolation[0]).transpose();
  const Eigen::MatrixXcd system =
      (std::polar(1.0, phase * courant) - 1.0) / courant * identity + upwind.lazyProduct(mean);
  const Eigen::VectorXcd start = system.partialPivLu().solve(-lift.cast<Complex>());
  const Eigen::VectorXcd solution = mean.lazyProduct(start);

  const auto value_at = [&](double x) { return vector_of(sbp.basis(x)).dot(solution); };
  WaveErrors errors{std::abs(value_at(1) - std::polar(1.0, -phase)), 0};
  const Complex jump = 1.0 - value_at(0);
  for (int i = 0; i <= kProbes; ++i) {
    const double x = 1.0 * i / kProbes;
    const Complex error = value_at(x) - std::polar(1.0, -phase * x);

    errors.receiver = std::max(errors.receiver, std::abs(error + sbp.correction(0, x) * jump));
  }
  return errors;
}

DispersionTable::DispersionTable(const Scheme& scheme, double courant) {
  const SbpOperator sbp(scheme.nodes, scheme.degree);
  for (int i = 0; i <= kOctaves * kPointsPerOctave; ++i) {
    errors_.push_back(wave_errors(sbp, scheme.predictor_depth, courant,
                                  kSmallestPhase * std::exp2(1.0 * i / kPointsPerOctave)));
  }
}

WaveErrors DispersionTable::at(double phase) const {
  const double index = kPointsPerOctave * std::log2(phase / kSmallestPhase);
  if (index >= kOctaves * kPointsPerOctave) return {1, 1};
  // Errors are nearly powers of the phase. Under the table they fall at least as its cube.
  const double scale = std::min(1.0, std::pow(phase / kSmallestPhase, 3));
  const auto i = static_cast<std::size_t>(std::max(index, 0.0));
  const double fraction = std::max(index, 0.0) - static_cast<double>(i);
  const auto between = [&](double WaveErrors::*error) {
    return std::min(1.0, scale * std::pow(errors_[i].*error, 1 - fraction) *
                             std::pow(errors_[i + 1].*error, fraction));
  };
  return {between(&WaveErrors::crossing), between(&WaveErrors::receiver)};
}

double DispersionTable::path_misfit(const SourceBand& band, double crossing_time,
                                    double travel_time, double share_of_receiver) const {
  double sum = 0;
  for (std::size_t i = 0; i < band.omega.size(); ++i) {
    const WaveErrors errors = at(band.omega[i] * crossing_time);
    // The error is mostly damping, so it saturates at the whole wave.
    const double path = -std::expm1(-errors.crossing * travel_time / crossing_time);
    sum += band.power[i] *
           std::min(1.0, path * path + std::pow(share_of_receiver * errors.receiver, 2));
  }
  return std::sqrt(sum);
}

}  // namespace tremula
