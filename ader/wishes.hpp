#pragma once

#include <cstdint>
#include <optional>

#include "ader/scheme.hpp"
#include "amr/sizing.hpp"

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

/// What the user asks of the numerics. Whatever is left open is chosen for the least work.
struct Wishes {
  double accuracy = 0.01;
  std::optional<double> max_frequency;
  std::optional<int> degree;
  std::optional<Precision> precision;
  std::optional<int> predictor_depth;
  NodeSet nodes = NodeSet::kGauss;
  bool local_stepping = true;
  double courant = Scheme().courant;
  StatedSizes sizes;
  std::optional<int> pml_elements;
  std::optional<double> pml_thickness;
  std::optional<double> pml_reflection;
  std::optional<Vec3> pml_sponge;
  std::optional<int> mechanisms;
  Flux flux = Flux::kUpwind;
  double penalty = Scheme().penalty;
  Integrator integrator = Integrator::kAder;
  std::optional<bool> dynamic;
  Adaptation adaptation;
  Rules rules = Rules::kLatest;
};

}  // namespace tremula
