#include "ader/observers/surface_sampler.hpp"

#include <algorithm>
#include <map>

#include "ader/observers/mode_trust.hpp"
#include "ader/observers/receiver_terms.hpp"
#include "curvilinear/highest_mode.hpp"

namespace tremula {
namespace {

/// The sum of weights[i] times values[first + i * stride], in the first two components.
template <class Value>
Horizontal combine(const std::vector<double>& weights, const Value* values, std::size_t stride) {
  Horizontal sum{};
  for (std::size_t i = 0; i < weights.size(); ++i) {
    for (int c = 0; c < 2; ++c) sum[c] += weights[i] * values[i * stride][c];
  }
  return sum;
}

std::vector<double> trusted_basis(const SbpOperator& sbp, double x, double trust) {
  if (trust == 1) return sbp.basis(x);
  SplitBasis basis = split_basis(sbp, x);
  for (int i = 0; i < sbp.size; ++i) basis.rest[i] += trust * basis.highest[i];
  return basis.rest;
}

/// The height in trees of the first solid from the top, or of the top if there is none.
double ground_at(const MediumMesh& mesh, double x, double y) {
  const double top = mesh.map().core_in_trees()[2].high;
  if (!is_fluid(mesh.model().layers[0].physics)) return top;
  for (int layer = 0; layer <= mesh.map().layout().sheets.front().layer; ++layer) {
    const Interval heights = mesh.map().layer_in_trees(layer);
    if (!is_fluid(physics_at(mesh, {x, y, heights.at(0.5)}))) return std::min(top, heights.high);
  }
  return top;
}

}  // namespace

bool is_at_surface(const MediumMesh& mesh, const Cell& cell) {
  if (mesh.damped_axes(cell) != 0 || mesh.is_dry(cell)) return false;
  const double top = cell.brick_coordinate(2, 1);
  return top > mesh.map().core_in_trees()[2].high - 1e-9 ||
         (mesh.model().coast && top == mesh.map().layer_in_trees(1).high);
}

SurfaceSampler::SurfaceSampler(const Discretisation& d, const PixelGrid& grid) {
  const BrickMap& map = d.mesh.map();
  if (map.has_bend()) {
    scatter(d, grid);
    return;
  }
  std::array<std::vector<double>, 2> centres;  // in brick coordinates
  for (int axis = 0; axis < 2; ++axis) {
    for (int i = 0; i < grid.size[axis]; ++i)
      centres[axis].push_back(map.space_to_brick(axis, grid.centre(axis, i)));
  }
  std::vector<double> tops{map.core_in_trees()[2].high};
  for (int layer = 1; layer <= map.layout().sheets.front().layer; ++layer) {
    if (is_fluid(d.mesh.model().layers[layer - 1].physics))
      tops.push_back(map.layer_in_trees(layer).high);
  }
  for (int e = 0; e < d.topology().local_count; ++e) {
    const Cell& cell = d.topology().cells[e];
    const double top = cell.brick_coordinate(2, 1);
    if (std::ranges::count(tops, top) == 0) continue;
    const ElementBasis basis = d.mesh.basis(cell);
    Patch patch{e, d.clusters.is_awake(e), basis.horizontal.nodes.size(), {}, {}, {}};
    const Vec3 trust = patch.is_awake ? trust_in_highest_modes(d, cell) : Vec3{1, 1, 1};
    patch.top = trusted_basis(basis.vertical, 1, trust[2]);
    std::array<std::array<std::ptrdiff_t, 2>, 2> ranges{};
    for (int axis = 0; axis < 2; ++axis) {
      for (int end = 0; end < 2; ++end)
        ranges[axis][end] =
            std::ranges::lower_bound(centres[axis], cell.brick_coordinate(axis, end)) -
            centres[axis].begin();
      for (std::ptrdiff_t i = ranges[axis][0]; i < ranges[axis][1] && patch.is_awake; ++i)
        patch.bases[axis].push_back(
            trusted_basis(basis[axis], cell.local_coordinate(axis, centres[axis][i]), trust[axis]));
    }
    for (std::ptrdiff_t j = ranges[1][0]; j < ranges[1][1]; ++j) {
      for (std::ptrdiff_t i = ranges[0][0]; i < ranges[0][1]; ++i) {
        patch.is_ground.push_back(ground_at(d.mesh, centres[0][i], centres[1][j]) == top);
        if (!patch.is_ground.back()) continue;
        pixels_.push_back(j * grid.size[0] + i);
        addresses_.push_back({centres[0][i], centres[1][j], top - std::ldexp(0.5, -kMaxLevel)});
      }
    }
    if (std::ranges::count(patch.is_ground, true) > 0) patches_.push_back(std::move(patch));
  }
}

/// On a bent mesh the pixels of an element form no lattice, so each has a row and a column of its
/// own.
void SurfaceSampler::scatter(const Discretisation& d, const PixelGrid& grid) {
  const double top = d.mesh.map().core_in_trees()[2].high;
  std::map<int, std::vector<std::pair<std::size_t, Vec3>>> of_element;
  for (std::size_t pixel = 0; pixel < grid.count(); ++pixel) {
    const double x = grid.centre(0, static_cast<int>(pixel % grid.size[0]));
    const double y = grid.centre(1, static_cast<int>(pixel / grid.size[0]));
    Vec3 address = d.mesh.map().locate({x, y, d.mesh.model().surface(x, y)});
    address[2] = top - std::ldexp(0.5, -kMaxLevel);
    if (const std::optional<int> e = d.forest.find(address))
      of_element[*e].emplace_back(pixel, address);
  }
  for (const auto& [e, own] : of_element) {
    const Cell& cell = d.topology().cells[e];
    const ElementBasis basis = d.mesh.basis(cell);
    Patch patch{e, d.clusters.is_awake(e), basis.horizontal.nodes.size(), {}, {}, {}, true};
    patch.top = basis.vertical.basis(1);
    for (const auto& [pixel, address] : own) {
      for (int axis = 0; axis < 2; ++axis)
        patch.bases[axis].push_back(basis[axis].basis(cell.local_coordinate(axis, address[axis])));
      patch.is_ground.push_back(true);
      pixels_.push_back(pixel);
      addresses_.push_back(address);
    }
    patches_.push_back(std::move(patch));
  }
}

std::vector<Horizontal> SurfaceSampler::velocities(const Solver& solver) const {
  std::vector<Horizontal> result;
  result.reserve(pixels_.size());
  for (const Patch& patch : patches_) {
    if (!patch.is_awake) {
      result.resize(result.size() + std::ranges::count(patch.is_ground, true));
      continue;
    }
    const std::size_t n = patch.size;
    std::vector<Horizontal> face(n * n);
    std::vector<Horizontal> line(n);
    auto is_ground = patch.is_ground.begin();
    const std::vector<State> nodes = solver.state(patch.element);
    for (std::size_t i = 0; i < n * n; ++i) face[i] = combine(patch.top, &nodes[i], n * n);
    for (std::size_t j = 0; j < patch.bases[1].size(); ++j) {
      for (std::size_t i = 0; i < n; ++i) line[i] = combine(patch.bases[1][j], &face[i], n);
      const std::span columns(patch.bases[0]);
      for (const std::vector<double>& column :
           patch.is_scattered ? columns.subspan(j, 1) : columns) {
        if (*is_ground++) result.push_back(combine(column, line.data(), 1));
      }
    }
  }
  return result;
}

}  // namespace tremula
