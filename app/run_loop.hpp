#pragma once

#include "app/checkpoints.hpp"
#include "app/progress.hpp"
#include "app/results.hpp"

namespace tremula {

struct JobLimits {
  double memory = 0;  ///< of all ranks
  std::optional<double> wall_seconds;
  bool ends_with_checkpoint = false;
};

/// One job's stretch of a run: the steps, and what happens between them. Calls are collective.
class RunLoop {
 public:
  /// The references must outlive the object. `wall` has run since the job began.
  RunLoop(Setup& setup, std::optional<Checkpoint> start, Checkpoints& checkpoints,
          OutputFolder& folder, const JobLimits& limits, const Stopwatch& wall);

  /// Steps to the end, to a request to stop, or to the first fault.
  RunOutcome step(const Console& console);
  /// Whole on the first rank.
  Results results();
  /// Steps back to time 0. Returns the root of the energy that is left, over that at the end.
  double step_back();
  const Solver& solver() const { return simulation_.solver(); }

 private:
  /// Something to do between steps.
  struct Task {
    std::function<std::int64_t(std::int64_t)> cycle_of;  ///< its turn with that number
    std::function<void()> action;
    std::int64_t turn = 0;
  };

  std::vector<Task> plan_tasks(Progress& progress);
  void advance(std::int64_t cycles);
  void read_energy();
  void regrid();

  std::int64_t poll();
  void write_checkpoint(Checkpoints::Role role);
  void measure_ranks();
  double time() const { return solver().time() - setup_.built.model.lead; }

  Setup& setup_;
  const Discretisation& d_;
  Checkpoints& checkpoints_;
  OutputFolder& folder_;
  JobLimits limits_;
  const Stopwatch& wall_;
  Simulation simulation_;
  EnergyWatch watch_;
  ShakingMaps maps_;
  RunLog log_;
  RunOutcome outcome_;
  double last_checkpoint_at_ = 0;
  double checkpoint_takes_ = 0;
  double seconds_per_cycle_ = 0;
  double waited_ = 0;
};

}  // namespace tremula
