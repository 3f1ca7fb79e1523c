// The outcome of a refinement study, and its printed and stored forms.
#pragma once

#include "app/records.hpp"
#include "app/study_levels.hpp"
#include "signal/convergence.hpp"

namespace tremula {

struct StudyReport {
  StudyPlan plan;
  std::vector<RunSummary> runs;  ///< of the levels that are finished
  std::vector<std::string> receivers;
  std::optional<Convergence> estimates;
  /// Relative L2 misfits to exact or reference seismograms, as [level][receiver]; may be empty.
  std::vector<std::vector<double>> true_misfits;
};

std::string as_table(const StudyReport& report);
std::string as_csv(const StudyReport& report);
std::string as_json(const StudyReport& report);
std::string as_svg(const StudyReport& report);

}  // namespace tremula
