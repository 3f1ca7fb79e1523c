#include "ader/observers/receiver_terms.hpp"

#include <algorithm>

#include <numeric>
#include "ader/observers/mode_trust.hpp"

namespace tremula {
namespace {

/// In trees: far above round-off, and far below the smallest cell.
constexpr double kNudge = 1e-11;

Vec3 local_coordinates(const Cell& cell, const Vec3& brick_point) {
  Vec3 local{};
  for (int axis = 0; axis < 3; ++axis)
    local[axis] = std::clamp(cell.local_coordinate(axis, brick_point[axis]), 0.0, 1.0);
  return local;
}

void set_weights(ReceiverTerm& term, const MediumMesh& mesh, const Cell& cell, const Vec3& local,
                 const Vec3& trust) {
  const ElementBasis basis = mesh.basis(cell);
  std::array<SplitBasis, 3> bases;
  for (int axis = 0; axis < 3; ++axis) bases[axis] = reading_basis(mesh, basis[axis], local[axis]);
  const auto product = [&](int highest_axis) {
    const auto part = [&](int axis) {
      return axis == highest_axis ? bases[axis].highest : bases[axis].rest;
    };
    return tensor_product(tensor_product(part(0), part(1)), part(2));
  };
  term.weights = term.velocity_weights = product(-1);
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> highest = product(axis);
    for (std::size_t node = 0; node < highest.size(); ++node) {
      term.weights[node] += highest[node];
      term.velocity_weights[node] += trust[axis] * highest[node];
    }
  }
  for (int face = 0; face < kFaces; ++face) {
    const auto [first, second] = axes_along_face(face / 2);
    term.face_weights[face] = tensor_product(bases[first].rest, bases[second].rest);
    const double correction =
        trust[face / 2] * basis[face / 2].correction(face % 2, local[face / 2]);
    for (double& weight : term.face_weights[face]) weight *= correction;
  }
}

void set_flux_weights(ReceiverTerm& term, const MediumMesh& mesh, const Cell& cell) {
  const ElementBasis basis = mesh.basis(cell);
  for (int face = 0; face < kFaces; ++face) {
    const auto [first, second] = axes_along_face(face / 2);
    const std::vector<Vec3> areas =
        mesh.face_points(cell, face, basis[first].nodes, basis[second].nodes).area_vectors;
    for (std::size_t i = 0; i < 3 * areas.size(); ++i) {
      const Vec3& area = areas[i / 3];
      term.flux_weights[face][i % 3].push_back(term.face_weights[face][i / 3] * area[i % 3] /
                                               dot(area, area));
    }
  }
}

}  // namespace

Vec3 address_of(const MediumMesh& mesh, const Receiver& receiver) {
  Box room = mesh.map().core_in_trees();
  // The mesh's interfaces differ a little from the model's, and the side that it is on matters.
  const Interval layer = mesh.map().layer_in_trees(mesh.model().stratum_at(receiver.position) +
                                                   (receiver.is_under_interface ? 1 : 0));
  Vec3 point = mesh.locate(receiver.position);
  const auto [x, y, z] = receiver.position;
  const bool has_decks = mesh.map().layout().sea.has_value();
  if (has_decks) {
    const Vec3 in_ground = mesh.map().column_point(x, y, 0);
    point = {in_ground[0], in_ground[1], point[2]};
  }
  const Vec3 inside{std::min(point[0], room[0].high - kNudge),
                    std::min(point[1], room[1].high - kNudge), point[2] - kNudge};
  // The warp moves the solid layers' seams off their interfaces.
  if (layer.high <= mesh.map().layout().warp.ground &&
      mesh.map().warped_row(Cell::at(kMaxLevel, inside)))
    room[2].high = mesh.map().layout().warp.ground;
  else if (layer.length() > 0)
    room[2] = {std::max(room[2].low, layer.low), std::min(room[2].high, layer.high)};
  const auto within = [](double value, const Interval& own) {
    return std::clamp(value, own.low + kNudge, own.high - kNudge);
  };
  point[2] = within(point[2], room[2]);
  if (has_decks) point = mesh.map().column_point(x, y, point[2]);
  for (int axis = 0; axis < 2; ++axis)
    point[axis] = within(point[axis], mesh.map().deck_at(point[2]).core_in_trees()[axis]);
  return point;
}

Physics physics_at(const MediumMesh& mesh, const Vec3& address) {
  return mesh.physics(Cell::at(kMaxLevel, address));
}

ReceiverTerm receiver_term(const Discretisation& d, int element, const Vec3& address) {
  const Cell& cell = d.topology().cells[element];
  ReceiverTerm term{element, {}, {}, {}, {}};
  set_weights(term, d.mesh, cell, local_coordinates(cell, address),
              trust_in_highest_modes(d, cell));
  if (is_fluid(d.mesh.physics(cell))) set_flux_weights(term, d.mesh, cell);
  return term;
}

ReceiverTerm gradient_term(const Discretisation& d, int element, const Vec3& address, int axis) {
  const Cell& cell = d.topology().cells[element];
  const ElementBasis basis = d.mesh.basis(cell);
  const Vec3 local = local_coordinates(cell, address);
  const MapPoint point = d.mesh.map()
                             .element(cell, std::array{local[0]}, std::array{local[1]})
                             .metrics(std::array{local[2]})[0];
  const std::array values{basis[0].basis(local[0]), basis[1].basis(local[1]),
                          basis[2].basis(local[2])};
  const std::vector<double> zeros(d.mesh.degrees(cell).nodes());
  ReceiverTerm term{element, zeros, zeros, {}, {}};
  for (int k = 0; k < 3 && !is_fluid(d.mesh.physics(cell)); ++k) {
    const double metric = point.areas[k][axis] / point.jacobian;
    std::array factors = values;
    factors[k] = lagrange_slopes(basis[k].nodes, local[k]);
    const std::vector<double> slopes =
        tensor_product(tensor_product(factors[0], factors[1]), factors[2]);
    for (std::size_t node = 0; node < slopes.size(); ++node)
      term.velocity_weights[node] += metric * slopes[node];
    const auto [first, second] = axes_along_face(k);
    for (int end = 0; end < 2; ++end) {
      const double lift =
          std::inner_product(values[k].begin(), values[k].end(), basis[k].lift[end].begin(), 0.0);
      term.face_weights[2 * k + end] = tensor_product(values[first], values[second]);
      for (double& weight : term.face_weights[2 * k + end]) weight *= metric * lift;
    }
  }
  return term;
}

}  // namespace tremula
