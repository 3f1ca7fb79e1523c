#include "app/run_command.hpp"

#include <fmt/format.h>

#include "app/check_command.hpp"
#include "app/machine.hpp"
#include "app/report.hpp"
#include "app/run_folder.hpp"
#include "app/run_loop.hpp"
#include "app/stop_request.hpp"
#include "io/input_files.hpp"

namespace tremula {
namespace {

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

void announce(const RunOutcome& outcome, double node_updates, const std::filesystem::path& folder,
              const Console& console) {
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

void run_command(const RunOptions& options, const Communicator& communicator,
                 const Console& console) {
  const Stopwatch wall;
  const double memory = usable_memory(communicator);
  const Scenario scenario = read_together(options.scenario, communicator);
  FolderLock lock;
  on_root(communicator, [&] { lock.take(options.out, false); });
  OutputFolder folder(options.out, "run");
  Checkpoints checkpoints(folder, scenario, communicator);
  std::optional<Checkpoint> start;
  std::vector<std::string> warnings;
  bool may_replace = options.overwrite;
  if (options.resume) {
    const Stored stored = stored_in(options.out, scenario, communicator);
    if (stored == Stored::kSameComplete && !options.overwrite) {
      console.out << fmt::format("{:<10}{} is complete already\n", "done", options.out.string());
      return;
    }
    try {
      start = checkpoints.latest(warnings);
    } catch (const InputError&) {
      if (!options.overwrite) throw;
    }
    if (!start && stored == Stored::kOther && !options.overwrite) {
      on_root(communicator, [&] {
        throw InputError(fmt::format(
            "--resume: {} holds a run of other input ({}), and no checkpoint to go on from; choose "
            "another --out. A run can be extended if it had [checkpoint] or --resume from the "
            "start",
            options.out.string(), changes_since_run(options.out, scenario)));
      });
    }
    may_replace = true;
  }
  Setup setup =
      start ? set_up_again(scenario, start->setup, start->simulation.elements, communicator, memory)
            : set_up(pose(scenario, communicator, memory), communicator, memory);
  if (start) Checkpoints::require_same_mesh(*start, setup);
  if (setup.plan.adaptation) return_freed_memory();
  std::ranges::copy(warnings, std::back_inserter(setup.notes));
  for (std::size_t i = 0; i < warnings.size() && communicator.is_root(); ++i)
    fmt::print(stderr, "tremula: warning: {}\n", warnings[i]);
  const auto check_room = [&] {
    check_room_for_run(options, scenario, setup.built, setup.plan.adaptation.has_value(),
                       may_replace, folder);
  };
  on_root(communicator, check_room);
  const Expectation expectation = expect(setup, setup.forecast, communicator.size());
  std::vector<SummaryLine> lines = summary_of(setup, communicator.size());
  if (start)
    lines.push_back(
        {"resumed", fmt::format("from t = {:.6g} s, in {}", start->time, start->file.string())});

  const bool is_resumed = start.has_value();
  const double updates_before = start ? start->node_updates : 0;
  RunLoop loop(setup, std::move(start), checkpoints, folder,
               {memory, wall_limit(options, wall, communicator),
                options.ends_with_checkpoint || scenario.checkpoint_interval},
               wall);
  print_summary(lines, setup.notes, console.out);
  on_root(communicator, [&] {
    lock.take(options.out, true);
    check_room();
    folder.open();
    if (is_resumed) return;
    folder.remove("run.json");  // first, so that it never describes results that are gone
    folder.clear();
    std::filesystem::create_directories(options.out / "seismograms");
  });
  RunOutcome outcome = loop.step(console);
  outcome.companions = checkpoints.companions();
  const Results results = loop.results();
  const std::optional<std::string> onset = missed_onset(setup, results);
  if (onset && outcome.failure.empty() && outcome.stop.empty()) {
    setup.notes.push_back(*onset);
    fmt::print(stderr, "tremula: warning: {}\n", *onset);
  }
  const Model& model = setup.built.model;
  if (outcome.failure.empty() && outcome.stop.empty()) {
    if (model.exact && model.sources.empty())
      outcome.error = exact_error(setup.discretisation, loop.solver());
    if (scenario.goes_back) outcome.return_error = loop.step_back();
  }
  try {
    on_root(communicator, [&] { write_results(setup, results, folder); });
    if (outcome.failure.empty()) outcome.failure = communicator.first_nonempty(folder.displaced());
    outcome.peak_memory = communicator.sum(peak_memory());
    outcome.wall_seconds = wall.seconds();
    on_root(communicator, [&] {
      folder.write("report.html", report_page(setup, results, outcome));
      folder.write("run.json", run_record(setup, expectation, outcome));
      if (outcome.failure.empty() && !folder.displaced().empty())
        throw std::runtime_error(folder.displaced());
    });
  } catch (const SharedFailure& failure) {
    throw SharedFailure(outcome.failure.empty()
                            ? failure.what()
                            : fmt::format("{}; and {}", outcome.failure, failure.what()));
  }
  announce(outcome, outcome.node_updates - updates_before, options.out, console);
}

}  // namespace tremula
