// The checkpoints of an output folder: what they hold, which are kept, and which may be resumed.
#pragma once

#include <nlohmann/json.hpp>

#include "ader/adapt/simulation.hpp"
#include "app/records.hpp"
#include "io/checkpoint_file.hpp"

namespace tremula {

/// What the observers add to a checkpoint: keys of its header, which are the same on all ranks, and
/// tables of what is spread over the ranks.
struct SavedObservers {
  nlohmann::json header = nlohmann::json::object();
  std::vector<ParcelTable> tables;
};

/// The same as it was read. The parcels may be any rank's.
struct StoredObservers {
  nlohmann::json header = nlohmann::json::object();
  std::map<std::string, std::vector<Parcel>> tables;

  /// Leaves the value as it is if there is no such key.
  template <class Value>
  void get(const char* key, Value& value) const {
    if (header.contains(key)) header[key].get_to(value);
  }
};

struct Checkpoint {
  std::filesystem::path file;
  double time = 0;
  StoredSetup setup;
  std::vector<double> signature;
  SimulationState simulation;
  double node_updates = 0;
  StoredObservers observers;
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
  void write(Role role, const Setup& setup, const Simulation& simulation, double node_updates,
             SavedObservers observers);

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
