#pragma once

#include "io/model/placer.hpp"

namespace tremula {

struct BuiltSources {
  std::vector<PointSource> sources;
  double moment = 0;  ///< the sum of the scalar moments, before any sub-faults are merged
  std::size_t points = 0;
  std::vector<std::string> notes;
};

/// In the scenario's frame and on its clock. Throws InputError.
BuiltSources build_sources(const Scenario& scenario, const Model& model, const Placer& placer);

/// Sources with the right spectra, and nothing else, for when there is no terrain to place them
/// yet.
std::vector<PointSource> sketch_sources(const Scenario& scenario);

/// How long before time 0 a run must start to take in the whole of every source.
double lead_time(const std::vector<PointSource>& sources);

}  // namespace tremula
