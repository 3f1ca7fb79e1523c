#include "planning/grid_dispersion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "grid/even_axis.hpp"
#include "support/matrix.hpp"

namespace tremula {
namespace {

/// Of a wave's wavenumber, what an axis sees. P waves count as oblique S waves.
constexpr std::array kCosines{1.0, 0.85, 0.7, 0.5};
/// Keeps the fit near Taylor's differences where the band is too narrow to settle it.
constexpr double kPullToTaylor = 1e-12;

/// The error of an interpolation from that many even points, midway between two.
double error_between_points(int points, double phase) {
  double error = 1;
  for (int n = 1; n < points; n += 2) error *= n / (n + 1.0) * std::pow(std::sin(phase / 2), 2);
  return error;
}

}  // namespace

std::vector<double> tuned_differences(int pairs, const SourceBand& band, double crossing_time) {
  // Each free weight comes with the change of the first that keeps long waves exact.
  std::vector<double> differences = taylor_differences(pairs);
  const int free = pairs - 1;
  Matrix normal(free, free);
  Matrix right(free, 1);
  double total = 0;
  for (std::size_t i = 0; i < band.omega.size(); ++i) {
    for (const double cosine : kCosines) {
      const double phase = std::min(band.omega[i] * crossing_time * cosine, std::numbers::pi);
      const double weight = band.power[i] * cosine * cosine;
      Matrix shapes(free, 1);
      for (int m = 1; m < pairs; ++m)
        shapes(m - 1, 0) = 2 * (std::sin((m + 0.5) * phase) - (2 * m + 1) * std::sin(phase / 2));
      normal = normal + weight * shapes * shapes.transposed();
      right = right + weight * (phase - differenced_wavenumber(differences, phase)) * shapes;
      total += weight;
    }
  }
  const Matrix changes = inverse(normal + kPullToTaylor * total * Matrix::identity(free)) * right;
  for (int m = 1; m < pairs; ++m) {
    differences[m] += changes(m - 1, 0);
    differences[0] -= (2 * m + 1) * changes(m - 1, 0);
  }
  return differences;
}

double differences_misfit(std::span<const double> differences, int interpolated_points,
                          const SourceBand& band, double crossing_time, double travel_time) {
  double worst = 0;
  for (const double cosine : kCosines) {
    double squares = 0;
    for (std::size_t i = 0; i < band.omega.size(); ++i) {
      const double phase = band.omega[i] * crossing_time * cosine;
      const double lag = (phase - differenced_wavenumber(differences, phase)) * cosine *
                         travel_time / crossing_time;
      // The source, the seam and the receiver each interpolate.
      const double error = std::hypot(lag, 3 * error_between_points(interpolated_points, phase));
      squares += band.power[i] * (phase < std::numbers::pi ? std::min(error * error, 2.0) : 2);
    }
    worst = std::max(worst, squares);
  }
  return std::sqrt(worst);
}

double block_misfit(int degree, const SourceBand& band, double crossing_time, double travel_time) {
  const double factor = std::tgamma(degree + 1) / std::tgamma(2 * degree + 1);
  double squares = 0;
  for (std::size_t i = 0; i < band.omega.size(); ++i) {
    // The first Legendre mode that the half points lack, and the error of phase of Ainsworth and
    // Wajid (2009).
    const double mode = factor * std::pow(band.omega[i] * crossing_time, degree);
    const double lag = band.omega[i] * travel_time * mode * mode / (2 * degree * (2 * degree + 1));
    squares += band.power[i] * std::min(mode * mode / (2 * degree + 1) * 2 + lag * lag, 2.0);
  }
  return std::sqrt(squares);
}

}  // namespace tremula
