// The JSON that the commands print and store.
#pragma once

#include <optional>
#include <string>

#include "ader/exact_error.hpp"
#include "app/setup.hpp"

namespace tremula {

/// The version of the output folder's files, stored in run.json as "format".
constexpr int kResultFormat = 1;

struct RunOutcome {
  std::string fault;  ///< empty if the run is complete
  double time_reached = 0;
  double setup_seconds = 0;
  double stepping_seconds = 0;
  double wall_seconds = 0;
  double peak_memory = 0;
  std::optional<FieldError> error;
};

/// What a study needs of a stored run.
struct RunSummary {
  bool is_complete = false;
  std::string fingerprint;
  int degree = 0;
  double elements = 0;
  double element_size = 0;  ///< the largest
  double unknowns = 0;
  double node_updates = 0;
  double wall_seconds = 0;
  std::optional<FieldError> error;
  std::vector<std::string> notes;
};

/// Nothing if the folder has no run.json. Throws InputError if that cannot be read.
std::optional<RunSummary> read_run_summary(const std::filesystem::path& folder);

/// What `check --json` prints.
std::string check_record(const Setup& setup);

/// The content of run.json.
std::string run_record(const Setup& setup, const RunOutcome& outcome);

/// A text that differs whenever the scenario's keys or the files that it names do.
std::string input_fingerprint(const Scenario& scenario);

}  // namespace tremula
