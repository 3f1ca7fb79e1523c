#include "physics/sources/source_band.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace tremula {
namespace {

constexpr double kPointsPerOctave = 16;
constexpr std::size_t kMostFilteredSources = 40;
constexpr double kCornerAmplitude = 0.05;
/// A spectrum is rough if over this part of the norm lies beyond three times its corner.
constexpr double kRoughTail = 3e-3;

double norm_above(const SourceBand& band, double omega) {
  const auto first =
      std::upper_bound(band.omega.begin(), band.omega.end(), omega) - band.omega.begin();
  return std::sqrt(std::accumulate(band.power.begin() + first, band.power.end(), 0.0));
}

void normalise(SourceBand& band) {
  const double sum = std::accumulate(band.power.begin(), band.power.end(), 0.0);
  for (double& power : band.power) power /= sum;
}

SourceBand band_of(const TimeFunction& function, double exponent,
                   std::optional<double> max_frequency) {
  const double duration = support(function).length();
  double lowest = 0.05 / duration;
  if (max_frequency) lowest = std::min(lowest, *max_frequency / 10);
  // A table holds nothing new above the Nyquist frequency of its samples.
  const auto samples = static_cast<double>(kinks(function).size());
  const double highest = std::max(2000.0, std::numbers::pi * samples) / duration;
  SourceBand band;
  std::vector<double> amplitudes;
  for (int i = 0; i < kPointsPerOctave * std::log2(highest / lowest); ++i) {
    const double omega = lowest * std::exp2(i / kPointsPerOctave);
    band.omega.push_back(omega);
    amplitudes.push_back(amplitude_spectrum(function, omega));
    band.power.push_back(std::pow(amplitudes.back(), 2) * std::pow(omega, 2 * exponent + 1));
  }
  normalise(band);
  const double threshold = kCornerAmplitude * std::ranges::max(amplitudes);
  const auto last = std::find_if(amplitudes.rbegin(), amplitudes.rend(),
                                 [&](double a) { return a >= threshold; });
  const double corner = band.omega[amplitudes.rend() - last - 1];
  double end = norm_above(band, 3 * corner) > kRoughTail ? corner : 3 * corner;
  // A filtered source is followed through the whole of its transition band.
  if (const auto* filtered = std::get_if<Sampled>(&function))
    end = 1 / filtered->interval;
  else if (max_frequency)
    end = 2 * std::numbers::pi * *max_frequency;
  band.norm_left_out = norm_above(band, end);
  band.omega.erase(std::upper_bound(band.omega.begin(), band.omega.end(), end), band.omega.end());
  band.power.resize(band.omega.size());
  normalise(band);
  return band;
}

}  // namespace

double SourceBand::upper_omega(double fraction) const {
  double tail = 0;
  for (std::size_t i = omega.size() - 1; i > 0; --i) {
    tail += power[i];
    if (tail > fraction * fraction) return omega[i];
  }
  return omega[0];
}

double SourceBand::mean_omega() const {
  return std::inner_product(omega.begin(), omega.end(), power.begin(), 0.0);
}

SourceBand source_band(std::span<const PointSource> sources, double exponent,
                       std::optional<double> max_frequency) {
  SourceBand sharpest;
  // The parts of a finite fault share their filter, and a few stand for the rest.
  const std::size_t stride = 1 + sources.size() / kMostFilteredSources;
  for (std::size_t s = 0; s < sources.size(); ++s) {
    const auto* filtered = std::get_if<Sampled>(&sources[s].time_function);
    const auto* before = s > 0 ? std::get_if<Sampled>(&sources[s - 1].time_function) : nullptr;
    if (filtered != nullptr && before != nullptr && filtered->interval == before->interval &&
        s % stride != 0)
      continue;
    SourceBand band = band_of(sources[s].time_function, exponent, max_frequency);
    if (sharpest.omega.empty() || band.upper_omega(0.05) > sharpest.upper_omega(0.05))
      sharpest = std::move(band);
  }
  return sharpest;
}

}  // namespace tremula
