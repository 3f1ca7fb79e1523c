#pragma once

#include <optional>
#include <span>
#include <vector>

#include "physics/sources/source.hpp"

namespace tremula {

/// How the squared norm of the velocity seismograms is spread over frequency.
struct SourceBand {
  std::vector<double> omega;  ///< ascending
  std::vector<double> power;  ///< sums to 1
  /// The part of the norm that lay above the band's end, and was left out.
  double norm_left_out = 0;

  /// The angular frequency above which lies this fraction of the norm.
  double upper_omega(double fraction) const;
  double mean_omega() const;

  static SourceBand monochrome(double omega) { return {{omega}, {1}}; }
};

/// The band of the sharpest source, whose radiated velocity goes as omega^exponent times its
/// spectrum: 1 for body waves, 3/2 for surface waves.
///
/// It ends at `max_frequency`. A time function with kinks has a tail that no mesh resolves; by
/// default its band ends where its spectrum falls under 5 % of the peak for good.
SourceBand source_band(std::span<const PointSource> sources, double exponent,
                       std::optional<double> max_frequency);

}  // namespace tremula
