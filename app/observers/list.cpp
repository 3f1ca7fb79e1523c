#include "app/observers/energy_log.hpp"
#include "app/observers/mesh_adaptation.hpp"
#include "app/observers/shaking_maps.hpp"
#include "app/observers/snapshots.hpp"

namespace tremula {

std::vector<std::unique_ptr<Observer>> make_observers(const Run& run, StoredObservers stored) {
  std::vector<std::unique_ptr<Observer>> all;
  // The watch is first, so that no output takes in a field that has blown up.
  all.push_back(std::make_unique<EnergyLog>(run, stored));
  all.push_back(std::make_unique<ShakingMaps>(run, stored));
  all.push_back(std::make_unique<Snapshots>(run, stored));
  // Outputs come before this.
  if (run.setup.plan.adaptation) all.push_back(std::make_unique<MeshAdaptation>(run, stored));
  return all;
}

}  // namespace tremula
