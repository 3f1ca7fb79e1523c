#pragma once

#include <filesystem>

#include "amr/together.hpp"
#include "app/progress.hpp"
#include "app/setup.hpp"

namespace tremula {

struct RunOptions {
  ScenarioOptions scenario;
  std::filesystem::path out;
  bool overwrite = false;
  bool resume = false;
  bool ends_with_checkpoint = false;
  std::optional<double> wall_time{};  ///< in seconds since `clock` started
  Stopwatch clock{};
};

/// A run has written a checkpoint and ended early, as it was asked to.
class Stopped : public SharedFailure {
 public:
  using SharedFailure::SharedFailure;
};

/// Runs a scenario into an output folder. Collective. Throws, on all ranks, InputError before the
/// folder is touched, or SharedFailure after the results so far are written.
void run_command(const RunOptions& options, const Communicator& communicator,
                 const Console& console);

}  // namespace tremula
