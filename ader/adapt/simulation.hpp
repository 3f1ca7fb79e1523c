#pragma once

#include "ader/adapt/regrid.hpp"
#include "ader/element_parcels.hpp"

namespace tremula {

/// All that a simulation needs to go on, as this rank has read it. The parcels may be any rank's.
struct SimulationState {
  std::int64_t cycles = 0;
  MarkingHistory history;
  std::vector<Parcel> elements;
  std::vector<Parcel> recorders;
  std::int64_t regrid_cycles = 0;  ///< between regrids; 0 if that is not known
  std::vector<Parcel> grid_columns{};
  std::vector<Parcel> fault_patches{};
};

/// The wave field, its receivers, and a mesh that may follow it. Calls are collective unless const.
class Simulation {
 public:
  /// The plan and its discretisation must outlive the object, which changes the second. Without a
  /// state it starts at time 0.
  Simulation(const Plan& plan, Discretisation& discretisation, const RecordingRequest& recording,
             std::optional<SimulationState> state = std::nullopt);

  Solver& solver() { return *solver_; }
  const Solver& solver() const { return *solver_; }
  const Recorders& recorders() const { return recorders_; }
  const FaultPatches& faults() const { return faults_; }
  const MarkingHistory& history() const { return history_; }

  /// `regrid` is due at every multiple of this; 0 if the mesh is static.
  std::int64_t cycles_between_regrids() const { return regrid_cycles_; }
  /// Whether the next regrid may be the first to release a region.
  bool is_about_to_release();
  /// Replaces the solver. Throws SharedFailure if the mesh would need more than `memory` bytes.
  void regrid(double memory);

  Parcel element_parcel(int element) const;
  std::vector<Parcel> recorder_parcels() const;

 private:
  void prepare_dynamic_mesh();
  std::vector<bool> elements_at_fronts(double until) const;
  Recorder& new_recorder(int number, const Vec3& address);
  void receive_recorders(std::vector<Parcel> parcels);
  void build_solver(std::int64_t cycles, std::vector<std::string> elements);

  const Plan& plan_;
  Discretisation& d_;
  RecordingRequest recording_;
  std::unique_ptr<CellFactCache> cache_;  ///< null if the mesh is static
  MarkingHistory history_;
  std::int64_t regrid_cycles_ = 0;
  Recorders recorders_;
  FaultPatches faults_;
  std::unique_ptr<Solver> solver_;
};

}  // namespace tremula
