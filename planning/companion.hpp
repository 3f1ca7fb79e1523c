// A cheaper run on the same mesh, from which a run estimates its own misfit.
#pragma once

#include <optional>

#include "planning/request.hpp"

namespace tremula {

/// With lower degrees, rougher sources and a looser dynamic mesh. None if the plan's degree is the
/// lowest.
std::optional<Plan> companion_of(const Plan& plan, const Request& request);

/// The difference between a run's seismogram and its companion's, over the first one's norm.
struct CompanionGap {
  double low = 0;   ///< in the lower half of the band
  double high = 0;  ///< above that
  /// Far above the band lies only round-off, of which the run has as much as its companion.
  double noise = 0;
};

/// The run's own misfit.
double extrapolated_misfit(const Plan& plan, const Request& request, const CompanionGap& gap);

}  // namespace tremula
