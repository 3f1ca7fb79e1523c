// A run's own estimate of its misfit, from a companion run.
#pragma once

#include "app/run_loop.hpp"

namespace tremula {

struct MisfitEstimate {
  std::vector<double> of_receivers;  ///< empty if there is none
  std::string obstacle;              ///< why a run that should have one has none
};

/// `results` are those of the whole run. It gives up if the job is asked to stop, or nears its
/// limit. Collective; the estimate is the same on all ranks.
MisfitEstimate estimate_misfits(const Setup& setup, const Results& results, const JobLimits& limits,
                                const Stopwatch& wall);

/// One line: the worst receiver's estimate, and what to do if that is over the request.
std::string verdict_on(const Setup& setup, const std::vector<double>& estimates);

}  // namespace tremula
