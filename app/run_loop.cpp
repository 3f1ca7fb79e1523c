#include "app/run_loop.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "amr/together.hpp"
#include "app/machine.hpp"
#include "app/stop_request.hpp"
#include "io/writers/vtk_output.hpp"

namespace tremula {
namespace {

/// A reading of the energy costs a fifth of a step and a global sum.
constexpr std::int64_t kFewestStepsBetweenReadings = 16;
constexpr std::int64_t kMostStepsBetweenReadings = 128;
constexpr std::int64_t kWantedReadings = 200;
constexpr double kSecondsBetweenPolls = 0.5;
/// Until one has been timed.
constexpr double kCheckpointBytesPerSecond = 1e8;
/// Of the wall time, and at most so many seconds, are left for the results.
constexpr double kShareForResults = 0.05;
constexpr double kMostSecondsForResults = 60;

RecordingRequest recording_for(const Setup& setup) {
  const double lead = setup.built.model.lead;
  return {{lead, lead + setup.scenario.end_time},
          setup.sample_interval,
          setup.scenario.output.quantities};
}

}  // namespace

RunLoop::RunLoop(Setup& setup, std::optional<Checkpoint> start, Checkpoints& checkpoints,
                 OutputFolder& folder, const JobLimits& limits, const Stopwatch& wall)
    : setup_(setup),
      d_(setup.discretisation),
      checkpoints_(checkpoints),
      folder_(folder),
      limits_(limits),
      wall_(wall),
      simulation_(setup.plan, setup.discretisation, recording_for(setup),
                  start ? std::optional(std::move(start->simulation)) : std::nullopt),
      watch_(start ? EnergyWatch(start->bounds) : EnergyWatch(d_, simulation_.solver())),
      maps_(setup, start ? std::move(start->pixels) : std::vector<Parcel>()),
      log_(start ? start->log : RunLog()),
      checkpoint_takes_(d_.communicator().max(local_memory(d_)) / kCheckpointBytesPerSecond) {
  log_.snapshot_times.resize(setup.scenario.output.views.size());
  if (start) outcome_.resumed_from = outcome_.time_reached = time();
}

RunOutcome RunLoop::step(const Console& console) {
  Progress progress(console, {time(), setup_.scenario.end_time});
  last_checkpoint_at_ = outcome_.setup_seconds = wall_.seconds();
  try {
    const std::int64_t first = solver().cycles();
    if (!outcome_.resumed_from) write_mesh(folder_, d_);
    std::vector<Task> tasks = plan_tasks(progress);
    for (std::int64_t next_poll = first;;) {
      const std::int64_t now = solver().cycles();
      std::int64_t next = d_.clusters.cycles;
      for (Task& task : tasks) {
        // A checkpoint follows all that was due at its cycle.
        if (task.cycle_of(task.turn) == now && !(outcome_.resumed_from && now == first))
          task.action();
        while (task.cycle_of(task.turn) <= now) ++task.turn;
        next = std::min(next, task.cycle_of(task.turn));
      }
      if (now >= d_.clusters.cycles) break;
      if (now >= next_poll) next_poll = now + poll();
      if (!outcome_.stop.empty()) break;
      advance(std::min(next, next_poll) - now);
    }
    if (!outcome_.stop.empty() || limits_.ends_with_checkpoint)
      write_checkpoint(Checkpoints::Role::kLatest);
    outcome_.time_reached = time();
  } catch (const SharedFailure& failure) {
    outcome_.fault = failure.what();
    outcome_.stop.clear();
  }
  outcome_.steps =
      std::llround((outcome_.time_reached + setup_.built.model.lead) / d_.clusters.step);
  outcome_.node_updates = log_.node_updates;
  if (simulation_.history().was_over_budget)
    setup_.notes.emplace_back(
        "mesh.dynamic.max_elements kept the mesh coarser than the waves asked for, so "
        "mesh.accuracy may not be met");
  if (outcome_.fault.empty()) measure_ranks();
  return outcome_;
}

std::vector<RunLoop::Task> RunLoop::plan_tasks(Progress& progress) {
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
                                                        : std::numeric_limits<std::int64_t>::max();
                   },
                   [this, &progress] {
                     read_energy();
                     progress.update(outcome_.time_reached);
                   }});
  tasks.push_back(
      {[=](std::int64_t turn) { return turn * sampling; }, [this] { maps_.sample(solver()); }});
  const std::vector<View>& views = setup_.scenario.output.views;
  for (std::size_t v = 0; v < views.size(); ++v) {
    const auto nearest_cycle = [this, interval = views[v].interval](std::int64_t turn) {
      return std::llround((setup_.built.model.lead + static_cast<double>(turn) * interval) /
                          d_.clusters.cycle_time());
    };
    tasks.push_back({nearest_cycle, [this, &view = views[v], &times = log_.snapshot_times[v]] {
                       write_snapshot(folder_, view, d_, solver(), times);
                     }});
  }
  if (const std::int64_t between = simulation_.cycles_between_regrids(); between > 0)
    tasks.push_back({[=](std::int64_t turn) { return turn * between; }, [this] { regrid(); }});
  return tasks;
}

void RunLoop::advance(std::int64_t cycles) {
  const Stopwatch stepping;
  const double waited = solver().traffic().waiting_seconds;
  simulation_.solver().advance(cycles);
  waited_ += solver().traffic().waiting_seconds - waited;
  outcome_.stepping_seconds += stepping.seconds();
  seconds_per_cycle_ = stepping.seconds() / static_cast<double>(cycles);
  log_.node_updates +=
      static_cast<double>(cycles) * d_.clusters.updates_per_cycle() * d_.scheme.nodes_per_element();
}

void RunLoop::read_energy() {
  const EnergyWatch::Reading reading = watch_.read(d_, solver());
  if (!reading.fault.empty()) throw SharedFailure(reading.fault);
  outcome_.time_reached = time();
  if (time() >= 0) log_.energies.push_back({time(), reading.energy});
}

/// The simulation has made its own first regrid.
void RunLoop::regrid() {
  const Stopwatch regridding;
  if (solver().cycles() > 0) {
    simulation_.regrid(limits_.memory);
    maps_.follow_mesh();
  }
  const std::vector<std::int64_t>& awake = d_.clusters.elements;
  log_.element_counts.push_back(
      {time(), 1.0 * d_.forest.global_count(), std::accumulate(awake.begin(), awake.end(), 0.0)});
  outcome_.regrid_seconds += regridding.seconds();
  if (limits_.ends_with_checkpoint && simulation_.is_about_to_release())
    write_checkpoint(Checkpoints::Role::kBeforeRelease);
}

/// Lets all ranks agree on a stop or a checkpoint. Returns the cycles until it is due again.
std::int64_t RunLoop::poll() {
  const Communicator& communicator = d_.communicator();
  const double interval = setup_.scenario.checkpoint_interval.value_or(kUsualCheckpointInterval);
  const double elapsed = communicator.max(wall_.seconds());
  const double cycle_takes = communicator.max(seconds_per_cycle_);
  const double pause = std::min(kSecondsBetweenPolls, interval);
  outcome_.stop = communicator.first_nonempty(stop_request());
  if (outcome_.stop.empty() && limits_.wall_seconds && cycle_takes > 0) {
    const double reserve =
        2 * (std::max(pause, cycle_takes) + checkpoint_takes_) +
        std::min(kShareForResults * *limits_.wall_seconds, kMostSecondsForResults);
    if (elapsed + reserve > *limits_.wall_seconds) outcome_.stop = "the wall-time limit";
  }
  if (outcome_.stop.empty() && communicator.max(elapsed - last_checkpoint_at_) >= interval)
    write_checkpoint(Checkpoints::Role::kLatest);
  // Cycles grow slower as a dynamic mesh wakes, so the first pauses are short.
  const double most = std::max(1.0, static_cast<double>(solver().cycles()));
  return cycle_takes > 0 ? static_cast<std::int64_t>(std::clamp(pause / cycle_takes, 1.0, most))
                         : 1;
}

void RunLoop::write_checkpoint(Checkpoints::Role role) {
  const Stopwatch writing;
  // A field that has blown up must not replace a good checkpoint.
  if (const std::string fault = EnergyWatch(watch_).read(d_, solver()).fault; !fault.empty())
    throw SharedFailure(fault);
  checkpoints_.write(role, setup_, simulation_, maps_, watch_, log_);
  outcome_.checkpoint_seconds += writing.seconds();
  checkpoint_takes_ = d_.communicator().max(writing.seconds());
  if (role == Checkpoints::Role::kLatest) last_checkpoint_at_ = wall_.seconds();
}

void RunLoop::measure_ranks() {
  const Communicator& communicator = d_.communicator();
  const auto imbalance = [&](double value) {
    const double sum = communicator.sum(value);
    const double most = communicator.max(value);
    return sum > 0 ? most * communicator.size() / sum : 1;
  };
  const std::vector<int> work = work_of_elements(d_.mesh, d_.topology(), d_.clusters);
  outcome_.work_imbalance = imbalance(std::accumulate(work.begin(), work.end(), 0.0));
  outcome_.time_imbalance = imbalance(outcome_.stepping_seconds - waited_);
  const auto steps = static_cast<double>(d_.clusters.steps_per_cycle(0));
  outcome_.traffic = {communicator.max(solver().traffic().messages) / steps,
                      communicator.max(solver().traffic().bytes) / steps,
                      communicator.max(waited_)};
  outcome_.rank_memory = communicator.max(peak_memory());
}

Results RunLoop::results() {
  Results results;
  results.log = log_;
  results.maps = maps_.maps();
  const bool is_complete = outcome_.fault.empty() && outcome_.stop.empty();
  gather_results(setup_, simulation_.recorders(),
                 is_complete ? std::numeric_limits<double>::max() : outcome_.time_reached, results);
  return results;
}

double RunLoop::step_back() {
  const auto energy = [&] {
    const std::vector<double> energies = solver().energies();
    return d_.communicator().sum(std::accumulate(energies.begin(), energies.end(), 0.0));
  };
  const double at_end = energy();
  simulation_.solver().advance(-solver().cycles());
  return std::sqrt(std::abs(energy() / at_end));
}

}  // namespace tremula
