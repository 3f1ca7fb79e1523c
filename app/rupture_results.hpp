// A run's ruptures: their figures, files and pictures.
#pragma once

#include "ader/faults/rupture.hpp"
#include "app/setup.hpp"
#include "io/writers/output_folder.hpp"

namespace tremula {

struct RuptureFigures {
  double moment = 0;
  double ruptured_area = 0;
  double most_slip = 0;
  /// As measured where fronts have passed: the median, and what a tenth of the area lies under.
  double cohesive_zone = 0;
  double short_cohesive_zone = 0;
  double nodes_in_short_zone = 0;
};

FaultSampling fault_sampling(const Problem& problem);

RuptureFigures figures_of(const Rupture& rupture);

/// For faults that did not break, and for fronts that were not resolved.
std::vector<std::string> rupture_warnings(const Model& model,
                                          const std::vector<RuptureFigures>& figures);

void write_ruptures(const Problem& problem, const std::vector<Rupture>& ruptures,
                    OutputFolder& folder);

/// As the text of SVG files.
std::vector<std::string> rupture_pictures(const Problem& problem,
                                          const std::vector<Rupture>& ruptures);

}  // namespace tremula
