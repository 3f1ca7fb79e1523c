// The checkpoints of an output folder: what they hold, which are kept, and which may be resumed.
#pragma once

#include "ader/observers/energy_watch.hpp"
#include "ader/simulation.hpp"
#include "app/records.hpp"
#include "app/shaking_maps.hpp"

namespace tremula {

struct Checkpoint {
  std::filesystem::path file;
  double time = 0;
  StoredSetup setup;
  std::vector<double> signature;
  SimulationState simulation;
  std::vector<Parcel> pixels;
  EnergyWatch::Bounds bounds;
  RunLog log;
};

/// Calls are collective.
class Checkpoints {
 public:
  Checkpoints(OutputFolder& output, const Scenario& scenario, const Communicator& communicator);

  /// The latest that is whole and can serve the scenario, with a warning for each damaged one; none
  /// if the folder has none. Throws InputError if the scenario has changed, or if none can serve.
  std::optional<Checkpoint> latest(std::vector<std::string>& warnings);

  const Checksums& companions() const { return companions_; }

  /// Throws InputError unless the set-up is the one that the checkpoint was made with.
  static void require_same_mesh(const Checkpoint& checkpoint, const Setup& setup);

  /// A dynamic mesh's last state that is valid everywhere is kept beside the latest two, since only
  /// from there can the end time be extended.
  enum class Role { kLatest, kBeforeRelease };
  /// Throws SharedFailure, and leaves the earlier checkpoints as they are.
  void write(Role role, const Setup& setup, const Simulation& simulation, const ShakingMaps& maps,
             const EnergyWatch& watch, const RunLog& log);

 private:
  OutputFolder& output_;
  std::filesystem::path folder_;
  const Scenario& scenario_;
  Communicator communicator_;
  std::string identity_;  ///< the scenario's keys and files, as JSON
  Checksums companions_;  ///< on the first rank
  std::filesystem::path previous_;
};

}  // namespace tremula
