#include "ader/point_terms.hpp"

#include <algorithm>
#include <map>

namespace tremula {
namespace {

/// In trees: far above round-off, and far below the smallest cell.
constexpr double kNudge = 1e-9;

std::vector<double> tensor_product(const std::vector<double>& fast,
                                   const std::vector<double>& slow) {
  std::vector<double> product;
  for (const double b : slow) {
    for (const double a : fast) product.push_back(a * b);
  }
  return product;
}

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

SourceTerm source_term(const MediumMesh& mesh, const Cell& cell, const PointSource& source,
                       const Vec3& brick_point, double share) {
  const SbpOperator& sbp = mesh.sbp();
  const ElementSamples element = mesh.element(cell);
  const std::vector<double> weights =
      tensor_product(tensor_product(sbp.weights, sbp.weights), sbp.weights);
  SourceTerm term;
  for (int c = 0; c < 3; ++c) term.amplitude[c] = share * source.force[c];
  for (int c = 0; c < 6; ++c) term.amplitude[kXx + c] = -share * source.moment[c];
  term.stress_weights = volume_basis(sbp, local_coordinates(cell, brick_point));
  for (std::size_t node = 0; node < weights.size(); ++node) {
    const Column& column = element.map.columns[node % element.map.columns.size()];
    term.stress_weights[node] /= weights[node] * element.map.jacobian(column);
    term.force_weights.push_back(term.stress_weights[node] / element.medium(node).rho);
  }
  return term;
}

}  // namespace

std::vector<SourceTerm> local_sources(const MediumMesh& mesh, const Forest& forest) {
  const Model& model = mesh.model();
  std::vector<SourceTerm> terms;
  for (int s = 0; s < std::ssize(model.sources); ++s) {
    const Vec3 centre = mesh.locate(model.sources[s].position);
    const Box& core = mesh.map().core_in_trees();
    // An eighth goes to each octant around the point; none goes into an absorbing layer.
    std::map<std::pair<int, Vec3>, double> shares;
    for (int octant = 0; octant < 8; ++octant) {
      Vec3 point = centre;
      Vec3 probe{};
      for (int axis = 0; axis < 3; ++axis) {
        const double nudge = (octant >> axis & 1) != 0 ? kNudge : -kNudge;
        const bool leaves = !core[axis].contains(point[axis] + nudge);
        if (leaves && model.is_periodic(axis))
          point[axis] = nudge > 0 ? core[axis].low : core[axis].high;
        probe[axis] = point[axis] + (leaves && !model.is_periodic(axis) ? -nudge : nudge);
      }
      if (const std::optional<int> element = forest.find(probe)) shares[{*element, point}] += 0.125;
    }
    for (const auto& [place, share] : shares) {
      terms.push_back(source_term(mesh, forest.topology().cells[place.first], model.sources[s],
                                  place.second, share));
      terms.back().source = s;
      terms.back().element = place.first;
    }
  }
  return terms;
}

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
