// The JSON that the commands print and store.
#pragma once

#include <optional>
#include <string>

#include <map>
#include "ader/elements/partition.hpp"
#include "ader/observers/exact_error.hpp"
#include "app/rupture_results.hpp"
#include "app/setup.hpp"
#include "io/input_files.hpp"

namespace tremula {

/// The version of the output folder's files, stored in run.json as "format".
constexpr int kResultFormat = 1;

/// Of one job.
struct RunOutcome {
  std::string failure;  ///< empty unless it failed
  std::string stop;     ///< what stopped it early, if anything did
  std::optional<double> resumed_from;
  double time_reached = 0;
  std::int64_t steps = 0;   ///< since time 0
  double node_updates = 0;  ///< likewise
  double setup_seconds = 0;
  double stepping_seconds = 0;
  double regrid_seconds = 0;
  double checkpoint_seconds = 0;
  double estimate_seconds = 0;
  double wall_seconds = 0;
  double peak_memory = 0;
  /// Over the mean of the ranks: the heaviest's share of the work, and its time without waiting.
  double work_imbalance = 1;
  double time_imbalance = 1;
  Traffic traffic;  ///< the most of any rank; messages and bytes in a step of the fastest cluster
  double rank_memory = 0;              ///< likewise
  std::map<std::string, Vec3> phases;  ///< their least, mean and most seconds over the ranks
  std::optional<FieldError> error;
  std::optional<double> return_error;
  std::vector<double> estimated_misfits;  ///< for each receiver, or none
  std::vector<RuptureFigures> ruptures;   ///< on the first rank
  Checksums companions;                   ///< of the inputs, when the job began
};

/// What `check` expects of a run on so many ranks.
struct Expectation {
  int ranks = 1;
  double memory_bytes = 0;
  double output_bytes = 0;
  double checkpoint_bytes = 0;
  double seconds = 0;
  std::optional<PartitionCount> partition{};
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
  std::optional<Checksums> companions;  ///< the first release kept none

  /// Whether neither a key nor a file has changed since.
  bool is_of(const Scenario& scenario) const;
};

/// Nothing if the folder has no run.json. Throws InputError if that cannot be read.
std::optional<RunSummary> read_run_summary(const std::filesystem::path& folder);

/// What differs from the run in that folder, for a message.
std::string changes_since_run(const std::filesystem::path& folder, const Scenario& scenario);

/// What `check --json` prints.
std::string check_record(const Setup& setup, const Expectation& expectation);
/// The same for a mesh that was sampled, and not built.
std::string check_record(const Problem& problem, const Forecast& forecast,
                         const Expectation& expectation);

/// The content of run.json.
std::string run_record(const Setup& setup, const Expectation& expectation,
                       const RunOutcome& outcome);

/// A text that differs whenever the scenario's keys or the files that it names do.
std::string input_fingerprint(const Scenario& scenario);

}  // namespace tremula
