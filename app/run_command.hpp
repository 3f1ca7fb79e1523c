#pragma once

#include <filesystem>

#include "amr/together.hpp"
#include "app/progress.hpp"
#include "app/setup.hpp"
#include "io/writers/output_folder.hpp"

namespace tremula {

struct RunOptions {
  ScenarioOptions scenario;
  std::filesystem::path out;
  bool overwrite = false;
  bool resume = false;
  bool ends_with_checkpoint = false;
  std::optional<double> wall_time{};  ///< in seconds since `clock` started
  Stopwatch clock{};
  std::vector<std::filesystem::path> other_inputs{};  ///< to be kept, like the scenario's own
  bool may_estimate = true;                           ///< a study measures its misfits itself
};

/// A run has written a checkpoint and ended early, as it was asked to.
class Stopped : public SharedFailure {
 public:
  using SharedFailure::SharedFailure;
};

/// Reads the folder's list, and throws InputError if it has no room for that run. Not collective.
void check_room_for_run(const RunOptions& options, const Scenario& scenario,
                        const BuiltModel& built, bool is_dynamic, bool may_replace,
                        OutputFolder& folder);

/// Runs a scenario into an output folder. Collective. Throws, on all ranks, InputError before the
/// folder is touched, or SharedFailure after the results so far are written.
void run_command(const RunOptions& options, const Communicator& communicator,
                 const Console& console);

}  // namespace tremula
