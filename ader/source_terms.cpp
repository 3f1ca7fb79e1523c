#include "ader/source_terms.hpp"

#include <algorithm>

#include "curvilinear/highest_mode.hpp"

namespace tremula {
namespace {

/// Enough for a delta of the highest order times a basis function.
constexpr int kQuadraturePoints = 13;

/// A delta's masses at points within a cell's extent along one axis.
struct Masses {
  std::vector<double> locals;
  std::vector<double> values;
};

/// `period` is 0 unless the axis is periodic.
Masses masses_in(const SmoothDelta& delta, const Interval& cell, double period) {
  static const Quadrature kRule = quadrature(NodeSet::kGauss, kQuadraturePoints);
  const int images = period > 0 ? static_cast<int>(delta.span().length() / period) + 1 : 0;
  Masses masses;
  for (int image = -images; image <= images; ++image) {
    const double shift = image * period;
    const Interval overlap{std::max(cell.low + shift, delta.span().low),
                           std::min(cell.high + shift, delta.span().high)};
    if (overlap.length() <= 1e-12 * cell.length()) continue;
    for (int i = 0; i < kQuadraturePoints; ++i) {
      const double x = overlap.at(kRule.nodes[i]);
      masses.locals.push_back((x - shift - cell.low) / cell.length());
      masses.values.push_back(kRule.weights[i] * overlap.length() * delta(x));
    }
  }
  return masses;
}

std::vector<std::vector<double>> bases_at(const SbpOperator& sbp,
                                          const std::vector<double>& points) {
  std::vector<std::vector<double>> bases;
  bases.reserve(points.size());
  for (const double x : points) bases.push_back(split_basis(sbp, x).rest);
  return bases;
}

/// The integrals of the shape times each basis function, highest modes aside; empty if it misses
/// the cell.
std::vector<double> project(const SourceShape& shape, const MediumMesh& mesh, const Cell& cell) {
  const BrickMap& map = mesh.map();
  const auto period = [&](int axis) {
    return mesh.model().is_periodic(axis) ? map.layout().core[axis].length() : 0;
  };
  const Box box = map.reference_box(cell);
  const Masses along_x = masses_in(shape.deltas[0], box[0], period(0));
  if (along_x.locals.empty()) return {};
  const Masses along_y = masses_in(shape.deltas[1], box[1], period(1));
  if (along_y.locals.empty()) return {};
  const std::vector<Column> columns = map.element(cell, along_x.locals, along_y.locals).columns;
  const std::vector<Interval> layer = shape.bends
                                          ? map.layer_extents(cell, along_x.locals, along_y.locals)
                                          : std::vector<Interval>();

  const SbpOperator& sbp = mesh.sbp();
  const std::size_t n = sbp.size;
  const std::vector<std::vector<double>> basis_x = bases_at(sbp, along_x.locals);
  const std::vector<std::vector<double>> basis_y = bases_at(sbp, along_y.locals);
  std::vector<double> integrals;
  Interval last_heights;
  std::vector<double> vertical;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    Interval heights{columns[c].bottom, columns[c].bottom + columns[c].height};
    if (shape.bends) {
      const auto at_source = [&](double z) {
        return shape.column.at((z - layer[c].low) / layer[c].length());
      };
      heights = {at_source(heights.low), at_source(heights.high)};
    }
    if (heights.low != last_heights.low || heights.high != last_heights.high) {
      last_heights = heights;
      const Masses along_z = masses_in(shape.deltas[2], heights, period(2));
      vertical.assign(along_z.locals.empty() ? 0 : n, 0);
      for (std::size_t p = 0; p < along_z.locals.size(); ++p) {
        const std::vector<double> basis = split_basis(sbp, along_z.locals[p]).rest;
        for (std::size_t k = 0; k < n; ++k) vertical[k] += along_z.values[p] * basis[k];
      }
    }
    if (vertical.empty()) continue;
    integrals.resize(n * n * n);
    const std::size_t a = c % along_x.locals.size();
    const std::size_t b = c / along_x.locals.size();
    const std::vector<double> plane = tensor_product(basis_x[a], basis_y[b]);
    for (std::size_t k = 0; k < n; ++k) {
      const double mass = along_x.values[a] * along_y.values[b] * vertical[k];
      for (std::size_t i = 0; i < n * n; ++i) integrals[k * n * n + i] += mass * plane[i];
    }
  }
  return integrals;
}

/// Whether the cell is within half its size of the point.
bool is_central(const Cell& cell, const Vec3& brick_point) {
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(cell.local_coordinate(axis, brick_point[axis]) - 0.5) > 1) return false;
  }
  return true;
}

}  // namespace

std::vector<SourceTerm> local_sources(const MediumMesh& mesh, const Topology& topology,
                                      const std::vector<SourceShape>& shapes) {
  const std::vector<double> weights = mesh.sbp().volume_weights();
  std::vector<SourceTerm> terms;
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    if (mesh.damped_axes(cell) != 0) continue;
    const Sheet& sheet = mesh.map().layout().sheets[mesh.map().sheet_of(cell)];
    for (int s = 0; s < std::ssize(shapes); ++s) {
      if (shapes[s].layer != sheet.layer) continue;
      SourceTerm term{s, e, {}, {}, project(shapes[s], mesh, cell)};
      if (term.stress_weights.empty()) continue;
      const PointSource& source = mesh.model().sources[s];
      // Where the waves need all modes the filter would cost more accuracy than it saves.
      term.is_filtered = cell.level > sheet.level && is_central(cell, mesh.locate(source.position));
      for (int c = 0; c < 3; ++c) term.amplitude[c] = source.force[c];
      for (int c = 0; c < 6; ++c) term.amplitude[kXx + c] = -source.moment[c];
      const ElementSamples element = mesh.element(cell);
      for (std::size_t node = 0; node < weights.size(); ++node) {
        term.stress_weights[node] /=
            weights[node] *
            element.map.jacobian(element.map.columns[node % element.map.columns.size()]);
        term.force_weights.push_back(term.stress_weights[node] / element.medium(node).rho);
      }
      terms.push_back(std::move(term));
    }
  }
  return terms;
}

}  // namespace tremula
