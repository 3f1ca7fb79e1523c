#include "app/observers/energy_log.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "amr/together.hpp"
#include "app/map_grid.hpp"

namespace tremula {
namespace {

/// A reading of the energy costs a fifth of a step and a global sum.
constexpr std::int64_t kFewestStepsBetweenReadings = 16;
/// That of a grid costs a whole one.
constexpr std::int64_t kFewestStepsOfGrid = 40;
constexpr std::int64_t kMostStepsBetweenReadings = 128;
constexpr std::int64_t kWantedReadings = 200;

std::int64_t cycles_between_readings(const Setup& setup) {
  const std::int64_t steps = std::clamp(setup.steps() / kWantedReadings,
                                        kFewestStepsBetweenReadings, kMostStepsBetweenReadings);
  const std::int64_t cycles =
      std::max<std::int64_t>(setup.plan.grid ? kFewestStepsOfGrid : 1,
                             steps / setup.discretisation.clusters.steps_per_cycle(0));
  // Every pause costs a pass over the elements, so the readings share the maps'.
  const std::int64_t sampling = cycles_between_map_samples(setup);
  return cycles > sampling ? cycles - cycles % sampling : cycles;
}

EnergyWatch watch_of(const Run& run, const StoredObservers& stored) {
  if (!stored.header.contains("energy_bounds")) return {run.discretisation(), run.solver()};
  const nlohmann::json& numbers = stored.header["energy_bounds"];
  EnergyWatch::Bounds bounds{numbers.at(0), numbers.at(1), numbers.at(2)};
  // Format 1 has no coda, which then starts afresh. The whole energy bounds the kinetic one's peak.
  bounds.most_kinetic = std::max(0.0, bounds.first_in_silence);
  if (stored.header.contains("coda")) {
    const nlohmann::json& coda = stored.header["coda"];
    bounds.most_kinetic = coda.at("peak");
    bounds.least_in_coda = coda.at("least_energy");
    bounds.coda = {coda.at("start"), coda.at("stage_start"), coda.at("readings_in_stage"),
                   coda.at("stages")};
  }
  return EnergyWatch(bounds);
}

}  // namespace

EnergyLog::EnergyLog(const Run& run, const StoredObservers& stored)
    : run_(run), period_(cycles_between_readings(run.setup)), watch_(watch_of(run, stored)) {
  stored.get("energies", energies_);
}

std::int64_t EnergyLog::next_cycle(std::int64_t cycle) const {
  const std::int64_t last = run_.discretisation().clusters.cycles;
  return cycle > last ? kNever : std::min(next_multiple(cycle, period_), last);
}

double EnergyLog::read(EnergyWatch& watch) const {
  const EnergyWatch::Reading reading =
      watch.read(run_.discretisation(), run_.solver(), run_.simulation.history().has_released);
  if (!reading.failure.empty()) throw SharedFailure(reading.failure);
  return reading.energy;
}

Observer::Effect EnergyLog::observe() {
  const double energy = read(watch_);
  if (run_.time() >= 0) energies_.push_back({run_.time(), energy});
  return Effect::kFieldIsSound;
}

void EnergyLog::save(SavedObservers& saved) const {
  // A field that has blown up must not replace a good checkpoint. A copy reads it, since the run
  // must not depend on when checkpoints fall.
  EnergyWatch copy = watch_;
  read(copy);
  const EnergyWatch::Bounds& bounds = watch_.bounds();
  saved.header["coda"] = {{"peak", bounds.most_kinetic},
                          {"least_energy", bounds.least_in_coda},
                          {"start", bounds.coda.start},
                          {"stage_start", bounds.coda.stage_start},
                          {"readings_in_stage", bounds.coda.readings_in_stage},
                          {"stages", bounds.coda.stages}};
  saved.header["energy_bounds"] = {bounds.most_possible, bounds.silent_from,
                                   bounds.first_in_silence};
  saved.header["energies"] = energies_;
}

void EnergyLog::finish(Results& results) const {
  results.energies = energies_;
  std::string& text = results.files["energy.csv"] = "time,energy\n";
  for (const auto& [time, joules] : energies_)
    text += fmt::format("{:.9g},{:.15g}\n", time, joules);
}

}  // namespace tremula
