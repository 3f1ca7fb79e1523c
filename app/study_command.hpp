#pragma once

#include "app/run_command.hpp"
#include "app/study_levels.hpp"

namespace tremula {

struct StudyOptions {
  RunOptions run;
  StudyRequest request;
  std::filesystem::path reference;  ///< of seismograms that count as exact; may be empty
  std::string each;  ///< KEY=A,B,...: one study for each value, in a folder of its name
  bool json = false;
};

/// Runs the levels that the output folder does not hold yet, and reports on all. Collective; it
/// throws as `run_command` does.
void study_command(const StudyOptions& options, const Communicator& communicator,
                   const Console& console);

}  // namespace tremula
