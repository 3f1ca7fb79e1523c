#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "ader/elements/scheme.hpp"
#include "physics/sources/source_band.hpp"

namespace tremula {

/// The relative errors of the fully discrete scheme for a harmonic wave along an axis.
struct WaveErrors {
  double crossing = 0;  ///< in amplitude and phase together, for each element crossed
  double receiver = 0;  ///< of the corrected value, at the worst point of an element
};

/// `phase` is the wavenumber times the element size; `courant` the part of an element that the wave
/// crosses in a step.
WaveErrors wave_errors(const SbpOperator& sbp, int predictor_depth, double courant, double phase);

/// The relative L2 misfits that follow from `wave_errors` for a band of frequencies.
class DispersionTable {
 public:
  DispersionTable(const Scheme& scheme, double courant);

  /// After `travel_time` through elements that each take `crossing_time`, at a receiver.
  double path_misfit(const SourceBand& band, double crossing_time, double travel_time,
                     double share_of_receiver = 1) const;

 private:
  WaveErrors at(double phase) const;

  std::vector<WaveErrors> errors_;
};

/// The largest crossing time whose misfit, which grows with it, stays within the budget.
template <class Misfit>
double largest_within(double budget, const SourceBand& band, const Misfit& misfit) {
  const double period = 2 * std::numbers::pi / band.mean_omega();
  Interval log_time{std::log(1e-4 * period), std::log(10 * period)};
  for (int i = 0; i < 13; ++i) {
    (misfit(std::exp(log_time.at(0.5))) > budget ? log_time.high : log_time.low) = log_time.at(0.5);
  }
  return std::exp(log_time.low);
}

}  // namespace tremula
