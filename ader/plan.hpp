// All that is decided before a run, and the mesh that follows from it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "ader/discretisation.hpp"
#include "amr/meshing/relief.hpp"
#include "amr/parcel.hpp"
#include "physics/sources/source_band.hpp"

namespace tremula {

/// Of a mesh that follows the waves.
struct Adaptation {
  int levels = 1;                             ///< by which it may be coarser than the waves need
  std::optional<std::int64_t> most_elements;  ///< that are awake
  bool releases = true;  ///< regions from which no wave can reach a receiver in time

  // No key sets the rest.
  double share_of_misfit = 0.3;
  /// Of the lasting stress that a merger loses, about this part leaves as a wave.
  double radiated_stress = 0.2;
  /// Shortest periods by which a disturbance may run ahead of its front in the discrete scheme.
  double precursor_periods = 2;
};

/// In a fluid, "vs" is the speed of sound.
struct SheetSpeeds {
  double slowest_vs = 0;
  double fastest_vp = 0;
};

struct Plan;

/// Whether a cell must be split. Unless `for_waves`, the splits that only the waves need are left
/// out. It depends on the cell alone, so the mesh does not depend on the partition.
using RefinementCriterion =
    std::function<bool(const Plan&, const BrickMap&, const Cell&, bool for_waves)>;

/// All that stepping knows of a planner's work.
struct Plan {
  Model model;  ///< with the domain as it is meshed
  Scheme scheme{};
  BrickLayout brick{};
  std::vector<Relief> reliefs{};  ///< that the brick's are the surfaces of
  Pml pml{};
  SourceBand band{};
  std::vector<SourceShape> shapes{};
  Relaxation relaxation{};
  std::optional<Adaptation> adaptation{};  ///< if the mesh is dynamic
  std::optional<GridPlan> grid{};          ///< if one lies under the elements
  RefinementCriterion criterion{};
  DegreeRule degree_rule{};  ///< if the elements differ in their degrees
  /// If set, it stands for `allowed_step` when a dynamic mesh sorts cells into clusters.
  std::function<double(const MediumMesh&, const Scheme&, const Cell&)> step_rule{};

  double accuracy = 0;
  double shortest_period = 0;         ///< that matters at that accuracy
  double recording_span = 0;          ///< the longest time over which a receiver may join its steps
  std::vector<SheetSpeeds> speeds{};  ///< of each of the brick's sheets
  double surface_vs = 0;              ///< the slowest at the top of the model
  double elements = 0;                ///< before any local refinement
  double finest_size = 0;             ///< the least width that any sheet asked for

  bool splits(const BrickMap& map, const Cell& cell) const {
    return criterion(*this, map, cell, true);
  }
  /// The coarsest that a dynamic mesh gets.
  bool splits_at_rest(const BrickMap& map, const Cell& cell) const {
    return criterion(*this, map, cell, false);
  }
};

MediumMesh mesh_of(const Plan& plan);

/// One cell for each of the mesh's trees. Collective.
Forest unrefined_forest(const MediumMesh& mesh, const Communicator& communicator);

/// Builds the forest, all of it fine enough for the waves, and chooses the steps. Throws
/// InputError, on all ranks, rather than make a mesh that needs more than `memory` bytes over all
/// ranks. Collective.
Discretisation discretise(const Plan& plan, const Communicator& communicator, double memory);

/// The time steps of a run that has begun.
struct StoredSteps {
  double step = 0;
  int clusters = 0;
};

/// The same for a run that is resumed, with the steps that it had. A static mesh is regrown from
/// the cells of its `elements`, which may be any rank's. Collective.
Discretisation discretise_again(const Plan& plan, const Communicator& communicator, double memory,
                                const StoredSteps& steps, const std::vector<Parcel>& elements);

/// On all ranks.
double grid_bytes(const GridPlan& grid, const MediumMesh& mesh, const Scheme& scheme);

/// The bytes that this rank's solver will need.
double local_memory(const Discretisation& discretisation);

}  // namespace tremula
