#include "app/run_command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "ader/energy_watch.hpp"
#include "amr/together.hpp"
#include "app/machine.hpp"
#include "app/report.hpp"
#include "app/shaking_maps.hpp"
#include "io/output_folder.hpp"

#include "io/text_file.hpp"
#include "io/vtk_output.hpp"

namespace tremula {
namespace {

/// A reading of the energy costs a fifth of a step and a global sum.
constexpr std::int64_t kFewestStepsBetweenReadings = 16;
constexpr std::int64_t kMostStepsBetweenReadings = 128;
constexpr std::int64_t kWantedReadings = 200;

/// Something to do between steps, and the cycle at which it is next due.
struct Task {
  std::function<std::int64_t(std::int64_t)> cycle_of;  ///< its turn with that number
  std::function<void()> action;
  std::int64_t turn = 0;
};

class Run {
 public:
  Run(const Setup& setup, Solver& solver, std::filesystem::path folder)
      : setup_(setup),
        d_(setup.discretisation),
        solver_(solver),
        folder_(std::move(folder)),
        watch_(d_, solver),
        maps_(setup) {}

  /// Steps to the end, or to the first fault.
  RunOutcome step(const Console& console) {
    Progress progress(console, {-setup_.built.model.lead, setup_.scenario.end_time});
    try {
      write_mesh(folder_ / "snapshots", d_);
      std::vector<Task> tasks = plan_tasks(progress);
      while (true) {
        std::int64_t next = d_.clusters.cycles;
        for (Task& task : tasks) {
          if (task.cycle_of(task.turn) == solver_.cycles()) task.action();
          while (task.cycle_of(task.turn) <= solver_.cycles()) ++task.turn;
          next = std::min(next, task.cycle_of(task.turn));
        }
        if (solver_.cycles() == d_.clusters.cycles) break;
        const Stopwatch stepping;
        solver_.advance(next - solver_.cycles());
        outcome_.stepping_seconds += stepping.seconds();
      }
    } catch (const SharedFailure& failure) {
      outcome_.fault = failure.what();
    }
    return outcome_;
  }

  /// Collective; whole on the first rank.
  Results results() {
    results_.maps = maps_.maps();
    gather_results(
        setup_, solver_,
        outcome_.fault.empty() ? std::numeric_limits<double>::max() : outcome_.time_reached,
        results_);
    return std::move(results_);
  }

 private:
  std::vector<Task> plan_tasks(Progress& progress) {
    const std::int64_t sampling = maps_.cycles_between_samples();
    const std::int64_t steps = std::clamp(setup_.steps() / kWantedReadings,
                                          kFewestStepsBetweenReadings, kMostStepsBetweenReadings);
    std::int64_t reading = std::max<std::int64_t>(1, steps / d_.clusters.steps_per_cycle(0));
    // Every pause costs a pass over the elements, so the two share theirs.
    if (reading > sampling) reading -= reading % sampling;
    const std::int64_t last = d_.clusters.cycles;
    std::vector<Task> tasks;
    tasks.push_back({[=](std::int64_t turn) {
                       return (turn - 1) * reading < last ? std::min(turn * reading, last)
                                                          : last + 1;
                     },
                     [this, &progress] {
                       read_energy();
                       progress.update(outcome_.time_reached);
                     }});
    tasks.push_back(
        {[=](std::int64_t turn) { return turn * sampling; }, [this] { maps_.sample(solver_); }});
    for (const View& view : setup_.scenario.output.views) {
      const auto nearest_cycle = [this, &view](std::int64_t turn) {
        return std::llround((setup_.built.model.lead + static_cast<double>(turn) * view.interval) /
                            d_.clusters.cycle_time());
      };
      tasks.push_back(
          {nearest_cycle, [this, series = SnapshotSeries(folder_ / "snapshots", view)]() mutable {
             series.add(d_, solver_);
           }});
    }
    return tasks;
  }

  void read_energy() {
    const EnergyWatch::Reading reading = watch_.read();
    if (!reading.fault.empty()) throw SharedFailure(reading.fault);
    outcome_.time_reached = solver_.time() - setup_.built.model.lead;
    if (outcome_.time_reached < 0) return;
    results_.energy_times.push_back(outcome_.time_reached);
    results_.energies.push_back(reading.energy);
  }

  const Setup& setup_;
  const Discretisation& d_;
  Solver& solver_;
  std::filesystem::path folder_;
  EnergyWatch watch_;
  ShakingMaps maps_;
  RunOutcome outcome_;
  Results results_;
};

}  // namespace

void run_command(const RunOptions& options, const Communicator& communicator,
                 const Console& console) {
  const Stopwatch wall;
  const Setup setup = set_up(options.scenario, communicator);
  on_root(communicator, [&] { check_output_folder(options.out, options.overwrite); });
  std::unique_ptr<Solver> solver;
  together(communicator, [&] {
    solver = make_solver(setup.discretisation, setup.sample_interval,
                         setup.scenario.output.quantities[kStress]);
  });
  print_setup(setup, console.out);
  on_root(communicator, [&] { open_output_folder(options.out); });

  Run run(setup, *solver, options.out);
  const double setup_seconds = wall.seconds();
  RunOutcome outcome = run.step(console);
  const Results results = run.results();
  on_root(communicator, [&] { write_results(setup, results, options.out); });
  const Model& model = setup.built.model;
  if (model.exact && model.sources.empty() && outcome.fault.empty())
    outcome.error = exact_error(setup.discretisation, *solver);
  outcome.setup_seconds = setup_seconds;
  outcome.peak_memory = communicator.sum(peak_memory());
  outcome.wall_seconds = wall.seconds();
  on_root(communicator, [&] {
    write_text_file(options.out / "report.html", report_page(setup, results, outcome));
    write_text_file(options.out / "run.json", run_record(setup, outcome));
  });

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
