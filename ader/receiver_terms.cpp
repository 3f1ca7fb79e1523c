#include "ader/receiver_terms.hpp"

#include <algorithm>

#include "curvilinear/highest_mode.hpp"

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

void set_weights(ReceiverTerm& term, const SbpOperator& sbp, const Vec3& local) {
  const std::array bases{split_basis(sbp, local[0]), split_basis(sbp, local[1]),
                         split_basis(sbp, local[2])};
  const auto product = [&](int highest_axis) {
    const auto part = [&](int axis) {
      return axis == highest_axis ? bases[axis].highest : bases[axis].rest;
    };
    return tensor_product(tensor_product(part(0), part(1)), part(2));
  };
  term.weights = product(-1);
  for (int axis = 0; axis < 3; ++axis)
    std::ranges::transform(term.weights, product(axis), term.weights.begin(), std::plus());
  for (int face = 0; face < kFaces; ++face) {
    const auto [first, second] = axes_along_face(face / 2);
    term.face_weights[face] = tensor_product(bases[first].rest, bases[second].rest);
    const double correction = sbp.correction(face % 2, local[face / 2]);
    for (double& weight : term.face_weights[face]) weight *= correction;
  }
}

}  // namespace

std::vector<ReceiverTerm> local_receivers(const MediumMesh& mesh, const Forest& forest) {
  const Box& core = mesh.map().core_in_trees();
  std::vector<ReceiverTerm> terms;
  for (int r = 0; r < std::ssize(mesh.model().receivers); ++r) {
    const Vec3 point = mesh.locate(mesh.model().receivers[r].position);
    Vec3 probe{};
    for (int axis = 0; axis < 3; ++axis)
      probe[axis] = std::clamp(point[axis], core[axis].low + kNudge, core[axis].high - kNudge);
    const std::optional<int> element = forest.find(probe);
    if (!element) continue;
    ReceiverTerm term{r, *element, {}, {}};
    set_weights(term, mesh.sbp(), local_coordinates(forest.topology().cells[*element], point));
    terms.push_back(std::move(term));
  }
  return terms;
}

}  // namespace tremula
