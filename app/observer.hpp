// All that happens between steps: outputs, watches, and the adaptation of the mesh.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>

#include "ader/adapt/simulation.hpp"
#include "app/checkpoints.hpp"
#include "app/results.hpp"

namespace tremula {

/// The run that is observed. It outlives its observers.
struct Run {
  const Setup& setup;
  Simulation& simulation;
  OutputFolder& folder;
  double memory = 0;  ///< of all ranks

  const Discretisation& discretisation() const { return setup.discretisation; }
  const Solver& solver() const { return simulation.solver(); }
  /// On the seismograms' clock, which is negative if a source starts early.
  double time() const { return solver().time() - setup.built.model.lead; }
};

/// The run pauses for an observer between cycles, when every element is at the same time. All calls
/// but `next_cycle` are collective. A SharedFailure from `observe` or `save` ends the run with its
/// results so far.
class Observer {
 public:
  static constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();
  enum class Effect {
    kNone,
    kFieldIsSound,  ///< if the run fails later, its results hold up to here
    kMeshChanged,
  };

  virtual ~Observer() = default;

  /// The first cycle from `cycle` on at which `observe` is due. It is the same on all ranks, and in
  /// a run that was resumed.
  virtual std::int64_t next_cycle(std::int64_t cycle) const = 0;
  virtual Effect observe() = 0;
  /// After an observer has changed the mesh, and so the ranks' elements.
  virtual void follow_mesh() {}
  /// Adds what its constructor needs in a resumed run. It may throw to forbid the checkpoint.
  virtual void save(SavedObservers& /*saved*/) const {}
  /// At the end of a job, whether or not the run is complete.
  virtual void finish(Results& /*results*/) const {}

 protected:
  static std::int64_t next_multiple(std::int64_t cycle, std::int64_t period) {
    return (cycle + period - 1) / period * period;
  }
};

/// In the order in which they act at one cycle. `stored` is empty in a new run. Collective.
std::vector<std::unique_ptr<Observer>> make_observers(const Run& run, StoredObservers stored);

}  // namespace tremula
