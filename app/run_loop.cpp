#include "app/run_loop.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "amr/together.hpp"
#include "app/machine.hpp"
#include "app/stop_request.hpp"

namespace tremula {
namespace {

constexpr double kSecondsBetweenPolls = 0.5;
/// Until one has been timed.
constexpr double kCheckpointBytesPerSecond = 1e8;
/// Of the wall time, and at most so many seconds, are left for the results.
constexpr double kShareForResults = 0.05;
constexpr double kMostSecondsForResults = 60;

}  // namespace

RecordingRequest recording_for(const Setup& setup) {
  const double lead = setup.built.model.lead;
  return {{lead, lead + setup.scenario.end_time}, setup.sample_interval,
          setup.scenario.output.quantities,       1,
          fault_sampling(setup).of_slip,          setup.scenario.output.has_gradient()};
}

RunLoop::RunLoop(Setup& setup, std::optional<Checkpoint> start, Checkpoints& checkpoints,
                 OutputFolder& folder, const JobLimits& limits, const Stopwatch& wall)
    : setup_(setup),
      d_(setup.discretisation),
      checkpoints_(checkpoints),
      limits_(limits),
      wall_(wall),
      simulation_(setup.plan, setup.discretisation, recording_for(setup),
                  start ? std::optional(std::move(start->simulation)) : std::nullopt),
      run_{setup, simulation_, folder, limits.memory},
      observers_(make_observers(run_, start ? std::move(start->observers) : StoredObservers())),
      checkpoint_takes_(d_.communicator().max(local_memory(d_)) / kCheckpointBytesPerSecond) {
  if (!start) return;
  outcome_.resumed_from = outcome_.time_reached = run_.time();
  outcome_.node_updates = start->node_updates;
}

RunOutcome RunLoop::step(const Console& console) {
  Progress progress(console, {run_.time(), setup_.scenario.end_time});
  last_checkpoint_at_ = outcome_.setup_seconds = wall_.seconds();
  try {
    // A checkpoint follows all that was due at its cycle.
    if (!outcome_.resumed_from) observe();
    for (std::int64_t next_poll = 0;;) {
      const std::int64_t now = solver().cycles();
      if (now >= d_.clusters.cycles) break;
      if (now >= next_poll) next_poll = now + poll();
      if (!outcome_.stop.empty()) break;
      std::int64_t next = std::min(next_poll, d_.clusters.cycles);
      for (const auto& observer : observers_) next = std::min(next, observer->next_cycle(now + 1));
      advance(next - now);
      observe();
      progress.update(run_.time());
    }
    if (!outcome_.stop.empty() || limits_.ends_with_checkpoint)
      write_checkpoint(Checkpoints::Role::kLatest);
    outcome_.time_reached = run_.time();
  } catch (const SharedFailure& failure) {
    outcome_.failure = failure.what();
    outcome_.stop.clear();
  }
  outcome_.steps =
      std::llround((outcome_.time_reached + setup_.built.model.lead) / d_.clusters.step);
  if (simulation_.history().was_over_budget)
    setup_.notes.emplace_back(
        "mesh.dynamic.max_elements kept the mesh coarser than the waves asked for, so "
        "mesh.accuracy may not be met");
  if (outcome_.failure.empty()) measure_ranks();
  return outcome_;
}

void RunLoop::observe() {
  const std::int64_t now = solver().cycles();
  bool has_regridded = false;
  for (const auto& observer : observers_) {
    if (observer->next_cycle(now) != now) continue;
    const Stopwatch observing;
    const Observer::Effect effect = observer->observe();
    if (effect == Observer::Effect::kFieldIsSound) outcome_.time_reached = run_.time();
    if (effect != Observer::Effect::kMeshChanged) continue;
    for (const auto& follower : observers_) follower->follow_mesh();
    has_regridded = true;
    outcome_.regrid_seconds += observing.seconds();
  }
  if (limits_.ends_with_checkpoint && has_regridded && simulation_.is_about_to_release())
    write_checkpoint(Checkpoints::Role::kBeforeRelease);
}

void RunLoop::advance(std::int64_t cycles) {
  const Stopwatch stepping;
  const double waited = solver().traffic().waiting_seconds;
  simulation_.solver().advance(cycles);
  waited_ += solver().traffic().waiting_seconds - waited;
  outcome_.stepping_seconds += stepping.seconds();
  seconds_per_cycle_ = stepping.seconds() / static_cast<double>(cycles);
  outcome_.node_updates += static_cast<double>(cycles) * (d_.clusters.node_updates_per_cycle() +
                                                          (d_.grid ? d_.grid->points() : 0));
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
  SavedObservers saved;
  for (const auto& observer : observers_) observer->save(saved);
  checkpoints_.write(role, setup_, simulation_, outcome_.node_updates, std::move(saved));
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
  for (const auto& [name, seconds] : {std::pair{"setup", outcome_.setup_seconds},
                                      {"stepping", outcome_.stepping_seconds},
                                      {"waiting", waited_},
                                      {"regrid", outcome_.regrid_seconds},
                                      {"checkpoint", outcome_.checkpoint_seconds}})
    outcome_.phases[name] = {communicator.min(seconds),
                             communicator.sum(seconds) / communicator.size(),
                             communicator.max(seconds)};
  outcome_.rank_memory = communicator.max(peak_memory());
}

Results RunLoop::results() {
  Results results;
  for (const auto& observer : observers_) observer->finish(results);
  const bool is_complete = outcome_.failure.empty() && outcome_.stop.empty();
  gather_results(setup_, simulation_.recorders(),
                 is_complete ? std::numeric_limits<double>::max() : outcome_.time_reached,
                 run_.folder.path(), results);
  results.ruptures =
      gather_ruptures(d_.mesh, d_.forest, simulation_.faults(),
                      sample_count(setup_.sample_interval,
                                   is_complete ? setup_.scenario.end_time : outcome_.time_reached));
  return results;
}

double RunLoop::step_back() {
  const auto energy = [&] {
    const std::vector<double> energies = solver().energies();
    const double in_grid = d_.grid ? solver().grid()->energy().whole : 0;
    return d_.communicator().sum(std::accumulate(energies.begin(), energies.end(), in_grid));
  };
  const double at_end = energy();
  simulation_.solver().advance(-solver().cycles());
  return std::sqrt(std::abs(energy() / at_end));
}

}  // namespace tremula
