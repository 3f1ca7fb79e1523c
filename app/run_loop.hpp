#pragma once

#include "app/observer.hpp"
#include "app/progress.hpp"

namespace tremula {

struct JobLimits {
  double memory = 0;  ///< of all ranks
  std::optional<double> wall_seconds;
  bool ends_with_checkpoint = false;
};

RecordingRequest recording_for(const Setup& setup);

/// One job's stretch of a run: the steps, the observers between them, and checkpoints. Calls are
/// collective.
class RunLoop {
 public:
  /// The references must outlive the object. `wall` has run since the job began.
  RunLoop(Setup& setup, std::optional<Checkpoint> start, Checkpoints& checkpoints,
          OutputFolder& folder, const JobLimits& limits, const Stopwatch& wall);

  /// Steps to the end, to a request to stop, or to the first failure.
  RunOutcome step(const Console& console);
  /// Whole on the first rank.
  Results results();
  /// Steps back to time 0. Returns the root of the energy that is left, over that at the end.
  double step_back();
  const Solver& solver() const { return simulation_.solver(); }

 private:
  void observe();
  void advance(std::int64_t cycles);
  std::int64_t poll();
  void write_checkpoint(Checkpoints::Role role);
  void measure_ranks();

  Setup& setup_;
  const Discretisation& d_;
  Checkpoints& checkpoints_;
  JobLimits limits_;
  const Stopwatch& wall_;
  Simulation simulation_;
  Run run_;
  std::vector<std::unique_ptr<Observer>> observers_;
  RunOutcome outcome_;
  double last_checkpoint_at_ = 0;
  double checkpoint_takes_ = 0;
  double seconds_per_cycle_ = 0;
  double waited_ = 0;
};

}  // namespace tremula
