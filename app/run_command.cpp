#include "app/run_command.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ader/energy_watch.hpp"
#include "amr/together.hpp"
#include "app/machine.hpp"
#include "app/records.hpp"
#include "io/output_folder.hpp"
#include "io/seismogram_csv.hpp"
#include "io/text_file.hpp"
#include "io/vtk_output.hpp"

namespace tremula {
namespace {

/// A reading of the energy costs a fifth of a step and a global sum.
constexpr std::int64_t kFewestStepsBetweenReadings = 16;
constexpr std::int64_t kMostStepsBetweenReadings = 128;
constexpr std::int64_t kWantedReadings = 200;

class Run {
 public:
  Run(const Setup& setup, Solver& solver, std::filesystem::path folder)
      : setup_(setup),
        d_(setup.discretisation),
        solver_(solver),
        folder_(std::move(folder)),
        watch_(d_, solver),
        snapshots_(folder_ / "snapshots") {}

  /// Steps to the end, or to the first fault.
  RunOutcome step(const Console& console) {
    Progress progress(console, setup_.scenario.end_time);
    RunOutcome outcome;
    try {
      write_mesh(folder_ / "snapshots", d_);
      while (true) {
        const EnergyWatch::Reading reading = watch_.read();
        outcome.fault = reading.fault;
        if (!reading.fault.empty()) break;
        outcome.time_reached = solver_.time();
        energy_table_ += fmt::format("{:.9g},{:.9g}\n", solver_.time(), reading.energy);
        if (solver_.cycles() >= next_snapshot()) take_snapshot();
        progress.update(solver_.time());
        if (solver_.cycles() == d_.clusters.cycles) break;
        const Stopwatch stepping;
        solver_.advance(std::min({solver_.cycles() + cycles_between_readings(), next_snapshot(),
                                  d_.clusters.cycles}) -
                        solver_.cycles());
        outcome.stepping_seconds += stepping.seconds();
      }
    } catch (const SharedFailure& failure) {
      outcome.fault = failure.what();
    }
    return outcome;
  }

  void write_series(const RunOutcome& outcome) const {
    const Model& model = setup_.built.model;
    for (Seismogram& seismogram : solver_.seismograms()) {
      if (!outcome.fault.empty()) keep_sound_part(seismogram, outcome.time_reached);
      write_seismogram(folder_ / "seismograms", seismogram);
      if (!model.exact) continue;
      const Vec3 position =
          std::ranges::find(model.receivers, seismogram.name, &Receiver::name)->position;
      for (std::size_t i = 0; i < seismogram.velocity.size(); ++i) {
        std::copy_n(model.exact(position, seismogram.time(i)).begin(), 3,
                    seismogram.velocity[i].begin());
      }
      write_seismogram(folder_ / "exact_seismograms", seismogram);
    }
    if (d_.forest.communicator().is_root()) write_text_file(folder_ / "energy.csv", energy_table_);
  }

 private:
  static void keep_sound_part(Seismogram& seismogram, double until) {
    std::size_t kept = 0;
    while (kept < seismogram.velocity.size() && seismogram.time(kept) <= until &&
           std::isfinite(norm(seismogram.velocity[kept])))
      ++kept;
    seismogram.velocity.resize(kept);
  }

  std::int64_t cycles_between_readings() const {
    const std::int64_t steps = std::clamp(setup_.steps() / kWantedReadings,
                                          kFewestStepsBetweenReadings, kMostStepsBetweenReadings);
    return std::max<std::int64_t>(1, steps / d_.clusters.steps_per_cycle(0));
  }

  /// The cycle nearest to the next multiple of the interval.
  std::int64_t next_snapshot() const {
    const std::optional<double>& interval = setup_.scenario.snapshot_interval;
    return interval ? std::llround(snapshot_number_ * *interval / d_.clusters.cycle_time())
                    : d_.clusters.cycles + 1;
  }

  void take_snapshot() {
    snapshots_.add(d_, solver_);
    while (next_snapshot() <= solver_.cycles()) ++snapshot_number_;
  }

  const Setup& setup_;
  const Discretisation& d_;
  Solver& solver_;
  std::filesystem::path folder_;
  EnergyWatch watch_;
  SnapshotSeries snapshots_;
  int snapshot_number_ = 0;
  std::string energy_table_ = "time,energy\n";
};

}  // namespace

void run_command(const RunOptions& options, const Communicator& communicator,
                 const Console& console) {
  const Stopwatch wall;
  const Setup setup = set_up(options.scenario, communicator);
  on_root(communicator, [&] { check_output_folder(options.out, options.overwrite); });
  std::unique_ptr<Solver> solver;
  together(communicator,
           [&] { solver = make_solver(setup.discretisation, setup.sample_interval); });
  print_setup(setup, console.out);
  on_root(communicator, [&] { open_output_folder(options.out); });

  Run run(setup, *solver, options.out);
  const double setup_seconds = wall.seconds();
  RunOutcome outcome = run.step(console);
  together(communicator, [&] { run.write_series(outcome); });
  const Model& model = setup.built.model;
  if (model.exact && model.sources.empty() && outcome.fault.empty())
    outcome.error = exact_error(setup.discretisation, *solver);
  outcome.setup_seconds = setup_seconds;
  outcome.peak_memory = communicator.sum(peak_memory());
  outcome.wall_seconds = wall.seconds();
  on_root(communicator,
          [&] { write_text_file(options.out / "run.json", run_record(setup, outcome)); });

  if (!outcome.fault.empty()) {
    throw SharedFailure(fmt::format("{}. The results up to t = {:.6g} s are in {}", outcome.fault,
                                    outcome.time_reached, options.out.string()));
  }
  if (outcome.error)
    console.out << fmt::format("{:<10}{:.3e} in L2, {:.3e} in energy\n", "error", outcome.error->l2,
                               outcome.error->energy);
  console.out << fmt::format(
      "{:<10}{:.3g} s, {:.3g} million node updates a second; results in {}\n", "done",
      outcome.wall_seconds, setup.node_updates() / outcome.stepping_seconds / 1e6,
      options.out.string());
}

void check_command(const ScenarioOptions& options, bool as_json, const Communicator& communicator,
                   const Console& console) {
  const Setup setup = set_up(options, communicator);
  if (as_json) {
    console.out << check_record(setup);
  } else {
    print_setup(setup, console.out);
  }
}

}  // namespace tremula
