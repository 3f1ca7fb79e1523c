#include "signal/goodness_of_fit.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

#include "signal/calculus.hpp"

namespace tremula {
namespace {

constexpr int kScoredFrequencies = 30;

double score_of(double a, double b) {
  if (a == b) return 10;
  return std::min(a, b) > 0 ? 10 * std::exp(-std::pow((a - b) / std::min(a, b), 2)) : 0;
}

/// What one component of one seismogram is scored by.
struct Measures {
  std::array<std::vector<double>, 2> growth;  ///< the running sums of a^2 and of v^2
  Vec3 peaks{};                               ///< of a, v and u
  std::array<std::array<double, kScoredFrequencies>, 2> spectra{};

  Measures(const std::array<Seismogram, 3>& motion, int c, const Interval& band) {
    for (int d = 0; d < 3; ++d) {
      double sum = 0;
      for (const Vec3& value : motion[d].velocity) {
        peaks[d] = std::max(peaks[d], std::abs(value[c]));
        if (d < 2) growth[d].push_back(sum += value[c] * value[c]);
      }
    }
    for (int k = 0; k < kScoredFrequencies; ++k) {
      const double f = band.low * std::pow(band.high / band.low, k / (kScoredFrequencies - 1.0));
      spectra[0][k] = response_at(motion[0], c, f);
      std::complex<double> sum;
      for (std::size_t i = 0; i < motion[0].velocity.size(); ++i)
        sum += motion[0].velocity[i][c] *
               std::polar(1.0, 2 * std::numbers::pi * f * motion[0].time(i));
      spectra[1][k] = std::abs(sum);
    }
  }
};

}  // namespace

/// The oscillator's complex mode, exactly for an input that is linear between the samples.
double response_at(const Seismogram& acceleration, int component, double frequency) {
  constexpr double kDamping = 0.05;
  const double omega = 2 * std::numbers::pi * frequency;
  const std::complex<double> root(-kDamping * omega, omega * std::sqrt(1 - kDamping * kDamping));
  const std::complex<double> z = root * acceleration.interval;
  const std::complex<double> swing = std::exp(z);
  const std::complex<double> of_next = (swing - 1.0 - z) / (z * root);
  const std::complex<double> of_last = (swing - 1.0) / root - of_next;
  const std::vector<Vec3>& a = acceleration.velocity;
  std::complex<double> mode;
  double peak = 0;
  for (std::size_t i = 1; i < a.size(); ++i) {
    mode = swing * mode + of_last * a[i - 1][component] + of_next * a[i][component];
    peak = std::max(peak, std::abs(mode.imag()));
  }
  return omega * omega * peak / root.imag();
}

std::array<double, kScoreNames.size()> anderson_scores(const AlignedPair& pair,
                                                       const Interval& band) {
  const std::array test{differentiated(pair.test), pair.test, integrated(pair.test)};
  const std::array reference{differentiated(pair.reference), pair.reference,
                             integrated(pair.reference)};
  double strongest = 0;
  for (const Vec3& v : pair.reference.velocity) strongest = std::max(strongest, norm(v));
  std::array<double, kScoreNames.size()> scores{};
  int components = 0;
  for (int c = 0; c < 3; ++c) {
    const Measures a(test, c, band);
    const Measures b(reference, c, band);
    // On a nodal plane both are errors alone.
    if (std::max(a.peaks[1], b.peaks[1]) < 0.01 * strongest) continue;
    ++components;
    if (a.growth[0].back() * b.growth[0].back() == 0) continue;
    for (int d = 0; d < 2; ++d) {
      double gap = 0;
      for (std::size_t i = 0; i < a.growth[d].size(); ++i)
        gap = std::max(gap, std::abs(a.growth[d][i] / a.growth[d].back() -
                                     b.growth[d][i] / b.growth[d].back()));
      scores[d] += 10 * (1 - gap);
      scores[2 + d] += score_of(a.growth[d].back(), b.growth[d].back());
      for (int k = 0; k < kScoredFrequencies; ++k)
        scores[7 + d] += score_of(a.spectra[d][k], b.spectra[d][k]) / kScoredFrequencies;
    }
    for (int d = 0; d < 3; ++d) scores[4 + d] += score_of(a.peaks[d], b.peaks[d]);
    double product = 0;
    for (std::size_t i = 0; i < test[0].velocity.size(); ++i)
      product += test[0].velocity[i][c] * reference[0].velocity[i][c];
    scores[9] += 10 * std::max(0.0, product / std::sqrt(a.growth[0].back() * b.growth[0].back()));
  }
  for (double& score : scores) score /= std::max(components, 1);
  return scores;
}

}  // namespace tremula
