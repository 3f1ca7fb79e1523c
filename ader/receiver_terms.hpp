#pragma once

#include <array>
#include <vector>

#include "ader/medium_mesh.hpp"
#include "amr/forest.hpp"

namespace tremula {

/// The velocity is the sum of `weights` times the nodes' velocities, and of `face_weights` times
/// v^ - v on each face. On a face that gives v^, and elsewhere it gains an order.
///
/// The highest mode along an axis is corrected only by the faces across that axis, and so is left
/// out of all other terms.
struct ReceiverTerm {
  int receiver = 0;
  int element = 0;
  std::vector<double> weights;
  std::array<std::vector<double>, kFaces> face_weights;
};

/// The receivers in this rank's elements. Each belongs to exactly one element.
std::vector<ReceiverTerm> local_receivers(const MediumMesh& mesh, const Forest& forest);

}  // namespace tremula
