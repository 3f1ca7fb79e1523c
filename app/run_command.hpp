#pragma once

#include <filesystem>

#include "app/progress.hpp"
#include "app/setup.hpp"

namespace tremula {

struct RunOptions {
  ScenarioOptions scenario;
  std::filesystem::path out;
  bool overwrite = false;
};

/// Runs a scenario into an output folder. Collective. Throws, on all ranks, InputError before the
/// folder is touched, or SharedFailure after the results so far are written.
void run_command(const RunOptions& options, const Communicator& communicator,
                 const Console& console);

/// Validates and meshes a scenario, and prints what a run would do. Collective.
void check_command(const ScenarioOptions& options, bool as_json, const Communicator& communicator,
                   const Console& console);

}  // namespace tremula
