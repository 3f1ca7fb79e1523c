// All that is decided before a run, and the mesh that follows from it.
#pragma once

#include <cstdint>
#include <optional>

#include "ader/discretisation.hpp"
#include "amr/meshing/source_shape.hpp"
#include "physics/sources/source_band.hpp"

namespace tremula {

/// Of a mesh that follows the waves.
struct Adaptation {
  int levels = 1;                             ///< by which it may be coarser than the waves need
  std::optional<std::int64_t> most_elements;  ///< that are awake
  bool releases = true;  ///< regions from which no wave can reach a receiver in time

  // No key sets the rest; they differ between the `Rules`.
  double share_of_misfit = 0.3;
  /// Of the lasting stress that a merger loses, about this part leaves as a wave.
  double radiated_stress = 0.2;
  /// Shortest periods by which a disturbance may run ahead of its front in the discrete scheme.
  double precursor_periods = 2;
};

/// The rules that make a mesh of a scenario. A checkpoint goes on under those that it began with.
enum class Rules {
  /// The absorbing layer has no stretch nor added elements, the default mesh is static, and a
  /// dynamic one has other margins.
  kFirst = 1,
  /// Rough terrain neither splits the receivers' elements, nor changes how they are read.
  kSecond,
  kLatest,
};

struct Plan {
  Model model;  ///< with the domain as it is meshed
  Scheme scheme;
  Sizing sizing;
  Layout layout;
  Pml pml;
  SourceBand band;
  std::vector<SourceShape> shapes;
  Relaxation relaxation{};
  double accuracy = 0;
  Rules rules = Rules::kLatest;
  std::optional<Adaptation> adaptation{};  ///< if the mesh is dynamic
};

MediumMesh mesh_of(const Plan& plan);

/// Builds the forest, all of it fine enough for the waves, and chooses the steps. Throws
/// InputError, on all ranks, rather than make a mesh that needs more than `memory` bytes over all
/// ranks. Collective.
Discretisation discretise(const Plan& plan, const Communicator& communicator, double memory);

/// The bytes that this rank's solver will need.
double local_memory(const Discretisation& discretisation);

}  // namespace tremula
