#include "ader/surface_sampler.hpp"

#include <algorithm>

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

}  // namespace

bool is_at_surface(const MediumMesh& mesh, const Cell& cell) {
  return mesh.damped_axes(cell) == 0 &&
         cell.brick_coordinate(2, 1) > mesh.map().core_in_trees()[2].high - 1e-9;
}

SurfaceSampler::SurfaceSampler(const Discretisation& d, const PixelGrid& grid)
    : top_(d.mesh.sbp().extrapolation[1]) {
  const Topology& topology = d.forest.topology();
  for (int e = 0; e < topology.local_count; ++e) {
    if (!is_at_surface(d.mesh, topology.cells[e])) continue;
    const Box box = d.mesh.map().reference_box(topology.cells[e]);
    Patch patch{e, {}};
    std::array<std::vector<int>, 2> indices;
    for (int axis = 0; axis < 2; ++axis) {
      for (int i = 0; i < grid.size[axis]; ++i) {
        const double x = grid.centre(axis, i);
        if (x < box[axis].low || x >= box[axis].high) continue;
        indices[axis].push_back(i);
        patch.bases[axis].push_back(d.mesh.sbp().basis((x - box[axis].low) / box[axis].length()));
      }
    }
    for (const int j : indices[1]) {
      for (const int i : indices[0])
        pixels_.push_back(static_cast<std::size_t>(j) * grid.size[0] + i);
    }
    if (!indices[0].empty() && !indices[1].empty()) patches_.push_back(std::move(patch));
  }
}

std::vector<Horizontal> SurfaceSampler::velocities(const Solver& solver) const {
  const std::size_t n = top_.size();
  std::vector<Horizontal> result;
  result.reserve(pixels_.size());
  std::vector<Horizontal> face(n * n);
  std::vector<Horizontal> line(n);
  for (const Patch& patch : patches_) {
    const std::vector<State> nodes = solver.state(patch.element);
    for (std::size_t i = 0; i < n * n; ++i) face[i] = combine(top_, &nodes[i], n * n);
    for (const std::vector<double>& row : patch.bases[1]) {
      for (std::size_t i = 0; i < n; ++i) line[i] = combine(row, &face[i], n);
      for (const std::vector<double>& column : patch.bases[0])
        result.push_back(combine(column, line.data(), 1));
    }
  }
  return result;
}

}  // namespace tremula
