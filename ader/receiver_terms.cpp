#include "ader/receiver_terms.hpp"

#include <algorithm>

namespace tremula {
namespace {

/// In trees: far above round-off, and far below the smallest cell.
constexpr double kNudge = 1e-9;

Vec3 local_coordinates(const Cell& cell, const Vec3& brick_point) {
  Vec3 local{};
  for (int axis = 0; axis < 3; ++axis)
    local[axis] = std::clamp(cell.local_coordinate(axis, brick_point[axis]), 0.0, 1.0);
  return local;
}

std::vector<double> volume_basis(const SbpOperator& sbp, const Vec3& local) {
  return tensor_product(tensor_product(sbp.basis(local[0]), sbp.basis(local[1])),
                        sbp.basis(local[2]));
}

}  // namespace

std::vector<ReceiverTerm> local_receivers(const MediumMesh& mesh, const Forest& forest) {
  const SbpOperator& sbp = mesh.sbp();
  const Box& core = mesh.map().core_in_trees();
  std::vector<ReceiverTerm> terms;
  for (int r = 0; r < std::ssize(mesh.model().receivers); ++r) {
    const Vec3 point = mesh.locate(mesh.model().receivers[r].position);
    Vec3 probe{};
    for (int axis = 0; axis < 3; ++axis)
      probe[axis] = std::clamp(point[axis], core[axis].low + kNudge, core[axis].high - kNudge);
    const std::optional<int> element = forest.find(probe);
    if (!element) continue;
    const Vec3 local = local_coordinates(forest.topology().cells[*element], point);
    ReceiverTerm term{r, *element, volume_basis(sbp, local), {}};
    for (int face = 0; face < kFaces; ++face) {
      const auto [first, second] = axes_along_face(face / 2);
      term.face_weights[face] = tensor_product(sbp.basis(local[first]), sbp.basis(local[second]));
      const double correction = sbp.correction(face % 2, local[face / 2]);
      for (double& weight : term.face_weights[face]) weight *= correction;
    }
    terms.push_back(std::move(term));
  }
  return terms;
}

}  // namespace tremula
