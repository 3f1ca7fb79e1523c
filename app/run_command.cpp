#include "app/run_command.hpp"

#include <fmt/format.h>
#include <utility>

#include "app/check_command.hpp"
#include "app/machine.hpp"
#include "app/misfit_estimate.hpp"
#include "app/report.hpp"
#include "app/run_folder.hpp"
#include "app/run_loop.hpp"
#include "app/stop_request.hpp"
#include "io/input_files.hpp"

namespace tremula {
namespace {

/// A retry aims so far under the request, and tightens by so much at most.
constexpr double kMarginOfRetry = 2;
constexpr double kMostTighteningOfRetry = 10;

/// What the folder holds already.
enum class Stored { kNoResult, kSameComplete, kSameUnfinished, kOther };

Stored stored_in(const std::filesystem::path& folder, const Scenario& scenario,
                 const Communicator& communicator) {
  Stored stored = Stored::kNoResult;
  on_root(communicator, [&] {
    const std::optional<RunSummary> summary = read_run_summary(folder);
    if (!summary) return;
    stored = !summary->is_of(scenario) ? Stored::kOther
             : summary->is_complete    ? Stored::kSameComplete
                                       : Stored::kSameUnfinished;
  });
  return static_cast<Stored>(communicator.max(static_cast<int>(stored)));
}

/// Counted from the start of `wall`.
std::optional<double> wall_limit(const RunOptions& options, const Stopwatch& wall,
                                 const Communicator& communicator) {
  double seconds = kHuge;
  if (options.wall_time) {
    seconds = *options.wall_time - options.clock.seconds() + wall.seconds();
  } else if (communicator.is_root()) {
    seconds = slurm_time_left().value_or(kHuge) + wall.seconds();
  }
  seconds = communicator.min(seconds);
  return seconds < kHuge ? std::optional(seconds) : std::nullopt;
}

void announce(const Setup& setup, const RunOutcome& outcome, double node_updates,
              const std::filesystem::path& folder, const Console& console) {
  if (!outcome.failure.empty()) {
    throw SharedFailure(fmt::format("{}. The results up to t = {:.6g} s are in {}", outcome.failure,
                                    outcome.time_reached, folder.string()));
  }
  if (!outcome.stop.empty()) {
    throw Stopped(fmt::format(
        "stopped by {} at t = {:.6g} s, with a checkpoint in {}; --resume goes on from there",
        outcome.stop, outcome.time_reached, folder.string()));
  }
  if (outcome.error)
    console.out << fmt::format("{:<10}{:.3e} in L2, {:.3e} in energy\n", "error", outcome.error->l2,
                               outcome.error->energy);
  if (outcome.return_error)
    console.out << fmt::format("{:<10}back at the start, {:.2e} of the field is left\n", "return",
                               *outcome.return_error);
  for (std::size_t f = 0; f < outcome.ruptures.size(); ++f) {
    const RuptureFigures& own = outcome.ruptures[f];
    if (own.ruptured_area > 0)
      console.out << fmt::format("{:<10}{}: Mw {:.2f}, {:.4g} km2, up to {:.3g} m of slip\n",
                                 "rupture", setup.built.model.faults[f].name,
                                 moment_magnitude(own.moment), own.ruptured_area / 1e6,
                                 own.most_slip);
  }
  if (!outcome.estimated_misfits.empty())
    console.out << fmt::format("{:<10}{}\n", "misfit",
                               verdict_on(setup, outcome.estimated_misfits));
  console.out << fmt::format(
      "{:<10}{:.3g} s, {:.3g} million node updates a second; results in {}\n", "done",
      outcome.wall_seconds, node_updates / std::max(outcome.stepping_seconds, 1e-9) / 1e6,
      folder.string());
}

}  // namespace

void check_room_for_run(const RunOptions& options, const Scenario& scenario,
                        const BuiltModel& built, bool is_dynamic, bool may_replace,
                        OutputFolder& folder) {
  std::vector<std::string> receivers;
  for (const Site& site : built.sites) receivers.push_back(site.requested.name);
  std::vector<std::filesystem::path> inputs = options.other_inputs;
  inputs.push_back(scenario.file);
  for (const std::filesystem::path& file : scenario.inputs) {
    inputs.push_back(file);
    std::ranges::copy(companion_files(file), std::back_inserter(inputs));
  }
  check_run_folder(folder, {nlohmann::json::parse(scenario.json), receivers, is_dynamic}, inputs,
                   may_replace);
}

namespace {

/// A job's hold on its output folder, through one run and any retries. Calls are collective.
class Job {
 public:
  Job(const RunOptions& options, const Communicator& communicator, const Console& console)
      : options_(options),
        communicator_(communicator),
        console_(console),
        memory_(usable_memory(communicator)),
        scenario_(read_together(options.scenario, communicator)),
        folder_(options.out, "run"),
        checkpoints_(folder_, scenario_, communicator),
        may_replace_(options.overwrite) {
    on_root(communicator, [&] { lock_.take(options.out, false); });
  }

  void run() {
    std::optional<Checkpoint> start;
    if (options_.resume) {
      const Stored stored = stored_in(options_.out, scenario_, communicator_);
      if (stored == Stored::kSameComplete && !options_.overwrite) {
        console_.out << fmt::format("{:<10}{} is complete already\n", "done",
                                    options_.out.string());
        return;
      }
      start = checkpoint_to_resume(stored);
      may_replace_ = true;
    }
    std::optional<double> tighter = attempt(std::move(start), std::nullopt);
    may_replace_ = true;
    for (int retry = 1; tighter && retry <= scenario_.retries; ++retry) {
      console_.out << fmt::format("{:<10}{} of {}, on a mesh for {:.2g} %\n", "retry", retry,
                                  scenario_.retries, 100 * *tighter);
      tighter = attempt(std::nullopt, tighter);
    }
  }

 private:
  std::optional<Checkpoint> checkpoint_to_resume(Stored stored) {
    std::optional<Checkpoint> start;
    try {
      start = checkpoints_.latest(warnings_);
    } catch (const InputError&) {
      if (!options_.overwrite) throw;
    }
    if (!start && stored == Stored::kOther && !options_.overwrite) {
      on_root(communicator_, [&] {
        throw InputError(fmt::format(
            "--resume: {} holds a run of other input ({}), and no checkpoint to go on from; choose "
            "another --out. A run can be extended if it had [checkpoint] or --resume from the "
            "start",
            options_.out.string(), changes_since_run(options_.out, scenario_)));
      });
    }
    return start;
  }

  /// Returns the accuracy to plan for next, if the estimate is over the request.
  std::optional<double> attempt(std::optional<Checkpoint> start, std::optional<double> accuracy) {
    Setup setup =
        start ? set_up_again(scenario_, start->setup, start->simulation.elements, communicator_,
                             memory_)
              : set_up(pose(scenario_, communicator_, memory_, accuracy), communicator_, memory_);
    if (start) Checkpoints::require_same_mesh(*start, setup);
    if (setup.plan.adaptation) return_freed_memory();
    for (const std::string& warning : std::exchange(warnings_, {})) warn(warning, setup);
    on_root(communicator_, [&] { check_room(setup); });
    const Expectation expectation = expect(setup, setup.forecast, communicator_.size());
    const double updates_before = start ? start->node_updates : 0;
    const JobLimits limits{memory_, wall_limit(options_, wall_, communicator_),
                           options_.ends_with_checkpoint || scenario_.checkpoint_interval};
    Results results;
    RunOutcome outcome = step(setup, std::move(start), limits, results);
    try {
      on_root(communicator_, [&] { write_results(setup, results, folder_); });
      if (outcome.failure.empty())
        outcome.failure = communicator_.first_nonempty(folder_.displaced());
      if (outcome.failure.empty() && outcome.stop.empty() && options_.may_estimate)
        estimate(setup, results, limits, outcome);
      outcome.peak_memory = communicator_.sum(peak_memory());
      outcome.wall_seconds = wall_.seconds();
      on_root(communicator_, [&] {
        folder_.write("report.html", report_page(setup, results, outcome));
        folder_.write("run.json", run_record(setup, expectation, outcome));
        if (outcome.failure.empty() && !folder_.displaced().empty())
          throw std::runtime_error(folder_.displaced());
      });
    } catch (const SharedFailure& failure) {
      throw SharedFailure(outcome.failure.empty()
                              ? failure.what()
                              : fmt::format("{}; and {}", outcome.failure, failure.what()));
    }
    announce(setup, outcome, outcome.node_updates - updates_before, options_.out, console_);
    if (outcome.estimated_misfits.empty()) return std::nullopt;
    const double excess = std::ranges::max(outcome.estimated_misfits) / scenario_.request.accuracy;
    if (excess <= 1) return std::nullopt;
    return setup.plan.accuracy / std::min(kMarginOfRetry * excess, kMostTighteningOfRetry);
  }

  /// The solver's memory is free again afterwards.
  RunOutcome step(Setup& setup, std::optional<Checkpoint> start, const JobLimits& limits,
                  Results& results) {
    std::vector<SummaryLine> lines = summary_of(setup, communicator_.size());
    if (start)
      lines.push_back(
          {"resumed", fmt::format("from t = {:.6g} s, in {}", start->time, start->file.string())});
    const bool is_resumed = start.has_value();
    RunLoop loop(setup, std::move(start), checkpoints_, folder_, limits, wall_);
    print_summary(lines, setup.notes, console_.out);
    on_root(communicator_, [&] {
      lock_.take(options_.out, true);
      check_room(setup);
      folder_.open();
      if (is_resumed) return;
      folder_.remove("run.json");  // first, so that it never describes results that are gone
      folder_.clear();
      std::filesystem::create_directories(options_.out / "seismograms");
    });
    RunOutcome outcome = loop.step(console_);
    outcome.companions = checkpoints_.companions();
    results = loop.results();
    std::ranges::transform(results.ruptures, std::back_inserter(outcome.ruptures), figures_of);
    if (outcome.failure.empty() && outcome.stop.empty()) {
      for (const std::string& warning : rupture_warnings(setup.built.model, outcome.ruptures))
        warn(warning, setup);
      if (const std::optional<std::string> onset = missed_onset(setup, results))
        warn(*onset, setup);
      if (setup.built.model.exact && setup.built.model.sources.empty())
        outcome.error = exact_error(setup.discretisation, loop.solver());
      if (scenario_.goes_back) outcome.return_error = loop.step_back();
    }
    return outcome;
  }

  void estimate(Setup& setup, const Results& results, const JobLimits& limits,
                RunOutcome& outcome) const {
    const Stopwatch estimating;
    MisfitEstimate found = estimate_misfits(setup, results, limits, wall_);
    if (!found.obstacle.empty())
      setup.notes.push_back("the misfit has no estimate: " + found.obstacle);
    outcome.estimated_misfits = std::move(found.of_receivers);
    outcome.estimate_seconds = estimating.seconds();
  }

  void check_room(const Setup& setup) {
    check_room_for_run(options_, scenario_, setup.built, setup.plan.adaptation.has_value(),
                       may_replace_, folder_);
  }

  void warn(const std::string& warning, Setup& setup) const {
    setup.notes.push_back(warning);
    if (communicator_.is_root()) fmt::print(stderr, "tremula: warning: {}\n", warning);
  }

  const RunOptions& options_;
  Communicator communicator_;
  const Console& console_;
  Stopwatch wall_;
  double memory_;
  Scenario scenario_;
  FolderLock lock_;
  OutputFolder folder_;
  Checkpoints checkpoints_;
  std::vector<std::string> warnings_;
  bool may_replace_;
};

}  // namespace

void run_command(const RunOptions& options, const Communicator& communicator,
                 const Console& console) {
  Job(options, communicator, console).run();
}

}  // namespace tremula
