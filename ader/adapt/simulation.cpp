#include "ader/adapt/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ader/elements/step_limit.hpp"
#include "ader/exact_start.hpp"
#include "ader/observers/receiver_terms.hpp"
#include "amr/together.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

/// A cube's step, over that of its fastest wave in one dimension.
constexpr double kStepOfCube = 0.45;

std::int64_t regrid_cycles_for(const Discretisation& d) {
  const Clusters& clusters = d.clusters;
  int busiest = 0;
  const auto work = [&](int c) { return clusters.nodes[c] * clusters.steps_per_cycle(c); };
  for (int c = 1; c < clusters.count(); ++c) busiest = work(c) > work(busiest) ? c : busiest;
  const double steps = fitted::kElementsBetweenRegrids /
                       (kStepOfCube * courant_limit(d.scheme.nodes, d.scheme.degree));
  return std::max<std::int64_t>(
      1, std::llround(steps / static_cast<double>(clusters.steps_per_cycle(busiest))));
}

}  // namespace

Simulation::Simulation(const Plan& plan, Discretisation& d, const RecordingRequest& recording,
                       std::optional<SimulationState> state)
    : plan_(plan),
      d_(d),
      recording_(recording),
      faults_(d.mesh, {recording.sample_interval, recording.slip_interval}) {
  while (recording_.block_ticks < d.clusters.steps_per_cycle(0) &&
         2 * static_cast<double>(recording_.block_ticks) * d.clusters.step <= plan.recording_span)
    recording_.block_ticks *= 2;
  if (plan.adaptation) {
    cache_ = std::make_unique<CellFactCache>(plan, d.mesh);
    regrid_cycles_ =
        state && state->regrid_cycles > 0 ? state->regrid_cycles : regrid_cycles_for(d);
  }
  const Model& model = d.mesh.model();
  if (state) {
    history_ = state->history;
    if (plan.adaptation) regrow(d, state->elements, true);
    std::vector<std::string> elements = settle_elements(d, std::move(state->elements));
    receive_recorders(std::move(state->recorders));
    faults_.receive(d.forest, std::move(state->fault_patches));
    build_solver(state->cycles, std::move(elements));
    if (d.grid) solver_->grid()->restore(std::move(state->grid_columns));
    return;
  }
  const bool starts_at_rest = !model.sources.empty() || !model.exact;
  if (plan.adaptation && starts_at_rest && model.faults.empty()) prepare_dynamic_mesh();
  for (int r = 0; r < std::ssize(model.receivers); ++r) {
    const Vec3 address = address_of(d.mesh, model.receivers[r]);
    if (!d.forest.find(address)) continue;
    for (int k = 0; k < (recording_.has_gradient ? 4 : 1); ++k)
      new_recorder(r + k * static_cast<int>(model.receivers.size()), address);
  }
  build_solver(0, {});
  if (!starts_at_rest) start_from_exact_solution(d, *solver_);
  if (plan.adaptation) regrid(kInfinity);
}

/// The mesh at rest, all asleep.
void Simulation::prepare_dynamic_mesh() {
  const std::int64_t finest = d_.forest.global_count();
  d_.forest = unrefined_forest(d_.mesh, d_.communicator());
  d_.forest.refine([&](const Cell& cell) { return plan_.splits_at_rest(d_.mesh.map(), cell); },
                   finest);
  d_.clusters.of_element.assign(d_.topology().cells.size(), Clusters::kAsleep);
}

Recorder& Simulation::new_recorder(int number, const Vec3& address) {
  RecordingRequest request = recording_;
  if (number >= std::ssize(d_.mesh.model().receivers)) request.quantities = {true, true};
  return recorders_
      .try_emplace(number, request, d_.clusters.step, address, physics_at(d_.mesh, address))
      .first->second;
}

void Simulation::receive_recorders(std::vector<Parcel> parcels) {
  for (const Parcel& parcel : deliver(d_.forest, std::move(parcels)))
    new_recorder(static_cast<int>(parcel.label), parcel.address).unpack(parcel.bytes);
}

void Simulation::build_solver(std::int64_t cycles, std::vector<std::string> elements) {
  together(d_.communicator(), [&] {
    if (plan_.adaptation) {
      d_.sources.assign(d_.topology().local_count, nullptr);
      for (int e = 0; e < d_.topology().local_count; ++e)
        d_.sources[e] = (*cache_)[d_.topology().cells[e]].sources;
    }
    solver_ = make_solver(d_, {cycles, std::move(elements), &recorders_, &faults_});
  });
}

std::vector<bool> Simulation::elements_at_fronts(double until) const {
  std::vector<bool> marked(d_.topology().local_count);
  for (const auto& [key, patch] : faults_.all()) {
    for (int side = 0; side < 2 && patch.is_breaking(until); ++side) {
      if (const std::optional<int> e = d_.forest.find(faults_.address(patch, side)))
        marked[*e] = true;
    }
  }
  return marked;
}

void Simulation::regrid(double memory) {
  const std::int64_t cycles = solver_->cycles();
  const double end = static_cast<double>(cycles + regrid_cycles_) * d_.clusters.cycle_time();
  const Marks marks = mark_elements(plan_, d_, *cache_, solver_->mode_contents(),
                                    {solver_->time(), end}, history_, elements_at_fronts(end));
  const std::vector<const FaultPatch*> patches = faults_.owned(d_.forest);
  std::vector<std::string> elements = solver_->dismantle();
  solver_.reset();
  elements = tremula::regrid(d_, *cache_, marks, std::move(elements));

  if (!d_.mesh.model().faults.empty()) faults_.follow(d_.forest, patches);
  std::vector<Parcel> leaving;
  std::erase_if(recorders_, [&](const auto& entry) {
    if (d_.forest.find(entry.second.address())) return false;
    leaving.push_back({entry.second.address(), entry.first, entry.second.pack()});
    return true;
  });
  receive_recorders(std::move(leaving));
  if (const double bytes = d_.communicator().sum(local_memory(d_)); bytes > memory) {
    throw SharedFailure(fmt::format(
        "the mesh has grown to {:.3g} GB and cannot fit in memory; use more nodes, or set "
        "mesh.dynamic.max_elements",
        bytes / 1e9));
  }
  build_solver(cycles, std::move(elements));
  cache_->forget_unused();
}

bool Simulation::is_about_to_release() {
  if (!plan_.adaptation || !plan_.adaptation->releases || history_.has_released) return false;
  double first = kHuge;
  for (int e = 0; e < d_.topology().local_count; ++e)
    first = std::min(first, (*cache_)[d_.topology().cells[e]].needed_until);
  return d_.communicator().min(first) <
         solver_->time() + static_cast<double>(regrid_cycles_) * d_.clusters.cycle_time();
}

Parcel Simulation::element_parcel(int element) const {
  return tremula::element_parcel(d_.topology().cells[element], d_.clusters.of_element[element],
                                 solver_->pack(element));
}

std::vector<Parcel> Simulation::recorder_parcels() const {
  std::vector<Parcel> parcels;
  for (const auto& [number, recorder] : recorders_)
    parcels.push_back({recorder.address(), number, recorder.pack()});
  return parcels;
}

}  // namespace tremula
