// Sources and receivers as weights on the nodes of the elements that hold them.
#pragma once

#include <array>
#include <vector>

#include "ader/medium_mesh.hpp"
#include "amr/forest.hpp"

namespace tremula {

/// One element's share of a source: its rate is  s(t) amplitude[field] weights[node].
struct SourceTerm {
  int source = 0;
  int element = 0;
  State amplitude{};
  std::vector<double> force_weights;   ///< delta / rho
  std::vector<double> stress_weights;  ///< delta
};

/// The velocity is the sum of `weights` times the nodes' velocities, and of `face_weights` times
/// v^ - v on each face. On a face that gives v^, and elsewhere it gains an order.
struct ReceiverTerm {
  int receiver = 0;
  int element = 0;
  std::vector<double> weights;
  std::array<std::vector<double>, kFaces> face_weights;
};

/// The terms in this rank's elements. A source on a face, edge or corner is shared equally.
std::vector<SourceTerm> local_sources(const MediumMesh& mesh, const Forest& forest);
std::vector<ReceiverTerm> local_receivers(const MediumMesh& mesh, const Forest& forest);

}  // namespace tremula
