#pragma once

#include "ader/observers/energy_watch.hpp"
#include "app/observer.hpp"

namespace tremula {

/// Keeps energy.csv, and ends a run that has blown up.
class EnergyLog : public Observer {
 public:
  EnergyLog(const Run& run, const StoredObservers& stored);

  std::int64_t next_cycle(std::int64_t cycle) const override;
  Effect observe() override;
  void save(SavedObservers& saved) const override;
  void finish(Results& results) const override;

 private:
  double read(EnergyWatch& watch) const;

  const Run& run_;
  std::int64_t period_;
  EnergyWatch watch_;
  std::vector<std::array<double, 2>> energies_;
};

}  // namespace tremula
