#include "signal/misfit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "signal/band_pass.hpp"
#include "signal/resample.hpp"
#include "signal/wavelet_transform.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kFrequencies = 100;
constexpr std::size_t kMapColumns = 300;

/// What to divide by before squaring, so that the amplitude can neither overflow nor vanish.
double largest_value(const Seismogram& seismogram) {
  double largest = 0;
  for (const Vec3& v : seismogram.velocity) {
    largest = std::max({largest, std::abs(v[0]), std::abs(v[1]), std::abs(v[2])});
  }
  return largest;
}

/// Gathers dE or dP of one component.
class Differences {
 public:
  void add_frequency(const std::vector<double>& row) {
    std::vector<double>& cells = map_.emplace_back(std::min(row.size(), kMapColumns));
    for (std::size_t sample = 0; sample < row.size(); ++sample) {
      squares_ += row[sample] * row[sample];
      double& cell = cells[sample * cells.size() / row.size()];
      if (std::abs(row[sample]) > std::abs(cell)) cell = row[sample];
    }
  }

  WaveletMisfit normalised(double reference_squares, double reference_peak) const {
    WaveletMisfit misfit{std::sqrt(squares_ / reference_squares), 0, map_};
    for (std::vector<double>& cells : misfit.map) {
      for (double& cell : cells) {
        cell /= reference_peak;
        misfit.peak = std::max(misfit.peak, std::abs(cell));
      }
    }
    return misfit;
  }

 private:
  double squares_ = 0;
  std::vector<std::vector<double>> map_;
};

}  // namespace

std::optional<AlignedPair> align(const Seismogram& test, const Seismogram& reference,
                                 const std::optional<Interval>& band) {
  if (test.velocity.size() < 2 || reference.velocity.size() < 2) return {};
  constexpr double kSlack = 1e-6;
  const double ratio = test.interval / reference.interval;
  const bool at_test_times = band ? ratio < 1 - kSlack : ratio > 1 + kSlack;
  const Seismogram& grid = at_test_times ? test : reference;
  const Seismogram& other = at_test_times ? reference : test;

  const auto position = [&](double time) { return (time - grid.start) / grid.interval; };
  const double first = std::max(0.0, std::ceil(position(other.start) - kSlack));
  const double last =
      std::min(grid.velocity.size() - 1.0,
               std::floor(position(other.time(other.velocity.size() - 1)) + kSlack));
  if (!(last > first)) return {};

  const auto on_grid = [&](const Seismogram& seismogram) {
    Seismogram result = resample(seismogram, grid.start + first * grid.interval, grid.interval,
                                 static_cast<std::size_t>(last - first) + 1);
    if (band) return band_pass(std::move(result), *band);
    return result;
  };
  return AlignedPair{on_grid(test), on_grid(reference)};
}

double relative_l2(const AlignedPair& pair) {
  const double unit = std::max(largest_value(pair.reference), std::numeric_limits<double>::min());
  double difference = 0;
  double size = 0;
  for (std::size_t sample = 0; sample < pair.reference.velocity.size(); ++sample) {
    for (int c = 0; c < 3; ++c) {
      const double expected = pair.reference.velocity[sample][c] / unit;
      difference += std::pow(pair.test.velocity[sample][c] / unit - expected, 2);
      size += expected * expected;
    }
  }
  if (difference == 0) return 0;
  if (size == 0 || !std::isfinite(difference)) return std::numeric_limits<double>::infinity();
  return std::sqrt(difference / size);
}

double relative_l2(const Seismogram& test, const Seismogram& reference) {
  const std::optional<AlignedPair> pair = align(test, reference);
  if (!pair) throw InputError("the seismograms of " + reference.name + " share no span of time");
  return relative_l2(*pair);
}

TimeFrequencyMisfit time_frequency_misfit(AlignedPair pair, const Interval& frequencies) {
  const double unit = largest_value(pair.reference);
  if (unit == 0) throw InputError("the reference of " + pair.reference.name + " is zero");
  for (Seismogram* seismogram : {&pair.test, &pair.reference}) {
    for (Vec3& v : seismogram->velocity) v = {v[0] / unit, v[1] / unit, v[2] / unit};
  }
  const WaveletTransform test(pair.test);
  const WaveletTransform reference(pair.reference);

  std::array<Differences, 3> envelope;
  std::array<Differences, 3> phase;
  Vec3 squares{};
  double peak = 0;
  std::vector<double> envelope_row(pair.reference.velocity.size());
  std::vector<double> phase_row(envelope_row.size());
  for (int k = 0; k < kFrequencies; ++k) {
    const double frequency =
        frequencies.low * std::pow(frequencies.high / frequencies.low, k / (kFrequencies - 1.0));
    const auto w = test.at(frequency);
    const auto r = reference.at(frequency);
    for (int c = 0; c < 3; ++c) {
      for (std::size_t sample = 0; sample < envelope_row.size(); ++sample) {
        const double modulus = std::abs(r[c][sample]);
        const std::complex<double> turn = w[c][sample] * std::conj(r[c][sample]);
        envelope_row[sample] = std::abs(w[c][sample]) - modulus;
        // Zero has no phase, but arg gives pi for a negative zero.
        phase_row[sample] = turn == 0.0 ? 0 : modulus * std::arg(turn) / std::numbers::pi;
        squares[c] += modulus * modulus;
        peak = std::max(peak, modulus);
      }
      envelope[c].add_frequency(envelope_row);
      phase[c].add_frequency(phase_row);
    }
  }

  TimeFrequencyMisfit misfit{frequencies, {}, {}};
  for (int c = 0; c < 3; ++c) {
    misfit.envelope[c] = envelope[c].normalised(std::ranges::max(squares), peak);
    misfit.phase[c] = phase[c].normalised(std::ranges::max(squares), peak);
  }
  return misfit;
}

}  // namespace tremula
