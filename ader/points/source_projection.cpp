#include "ader/points/source_projection.hpp"

#include <algorithm>

#include "ader/elements/scheme.hpp"

namespace tremula {
namespace {

/// Values or integrals of the Legendre polynomials that an element can take of a source.
using Modes = std::array<double, kMaxDegree>;

Modes legendre_values(double local) {
  Modes values{1, 2 * local - 1};
  for (int n = 2; n < kMaxDegree; ++n)
    values[n] = ((2 * n - 1) * values[1] * values[n - 1] - (n - 1) * values[n - 2]) / n;
  return values;
}

/// A delta's masses at points within a cell's extent along one axis.
struct Masses {
  std::vector<double> locals;
  std::vector<double> values;

  Modes modes() const {
    Modes sums{};
    for (std::size_t p = 0; p < locals.size(); ++p) {
      const Modes at = legendre_values(locals[p]);
      for (int n = 0; n < kMaxDegree; ++n) sums[n] += values[p] * at[n];
    }
    return sums;
  }
};

const Quadrature& rule_for(int degree) {
  static const std::vector<Quadrature> kRules = [] {
    std::vector<Quadrature> rules;
    for (int points = 1; points <= 16; ++points)
      rules.push_back(quadrature(NodeSet::kGauss, points));
    return rules;
  }();
  return kRules[degree / 2];
}

/// `period` is 0 unless the axis is periodic.
Masses masses_in(const SmoothDelta& delta, const Interval& cell, double period, int degree) {
  const int images = period > 0 ? static_cast<int>(delta.span().length() / period) + 1 : 0;
  Masses masses;
  for (int image = -images; image <= images; ++image) {
    const double shift = image * period;
    const Interval overlap{std::max(cell.low + shift, delta.span().low),
                           std::min(cell.high + shift, delta.span().high)};
    if (overlap.length() <= 1e-12 * cell.length()) continue;
    const Quadrature& rule = rule_for(delta.order() + 4 + degree);
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
      const double x = overlap.at(rule.nodes[i]);
      masses.locals.push_back((x - shift - cell.low) / cell.length());
      masses.values.push_back(rule.weights[i] * overlap.length() * delta(x));
    }
  }
  return masses;
}

Masses uniform_masses(const Interval& cell, int degree) {
  const Quadrature& rule = rule_for(2 * degree);
  Masses masses{rule.nodes, rule.weights};
  for (double& value : masses.values) value *= cell.length();
  return masses;
}

/// From integrals against the modes to those against the nodal basis.
std::vector<double> to_nodes(const Modes& modes, const MediumMesh& mesh, const SbpOperator& sbp) {
  const int count = sbp.size - (mesh.spares_highest_mode(sbp.size - 1) ? 1 : 0);
  std::vector<double> nodal(sbp.size);
  for (int i = 0; i < sbp.size; ++i) {
    const Modes at = legendre_values(sbp.nodes[i]);
    for (int n = 0; n < count; ++n) nodal[i] += (2 * n + 1) * sbp.weights[i] * at[n] * modes[n];
  }
  return nodal;
}

/// Adds the tensor product of `fast` and `slow` to `sum`.
void add_product(const std::vector<double>& fast, const std::vector<double>& slow,
                 std::vector<double>& sum) {
  for (std::size_t j = 0; j < slow.size(); ++j) {
    for (std::size_t i = 0; i < fast.size(); ++i) sum[j * fast.size() + i] += fast[i] * slow[j];
  }
}

std::vector<std::vector<double>> nodal_masses(const Masses& masses, const MediumMesh& mesh,
                                              const SbpOperator& sbp) {
  std::vector<std::vector<double>> all;
  for (std::size_t p = 0; p < masses.locals.size(); ++p)
    all.push_back(to_nodes(Masses{{masses.locals[p]}, {masses.values[p]}}.modes(), mesh, sbp));
  return all;
}

/// Whether the cell lies clear of the vertical delta. The margin covers relief between the probes.
bool misses_vertically(const SourceShape& shape, const BrickMap& map, const Cell& cell) {
  constexpr std::array kColumnProbes{0.0, 0.5, 1.0};
  const std::vector<Column> columns = map.element(cell, kColumnProbes, kColumnProbes).columns;
  const Interval& span = shape.deltas[2].span();
  return std::ranges::all_of(
             columns, [&](const Column& c) { return c.bottom - c.height / 2 > span.high; }) ||
         std::ranges::all_of(columns,
                             [&](const Column& c) { return c.bottom + 1.5 * c.height < span.low; });
}

}  // namespace

std::vector<double> project(const SourceShape& shape, const MediumMesh& mesh, const Cell& cell,
                            const Box& box) {
  const BrickMap& map = mesh.map();
  const ElementBasis basis = mesh.basis(cell);
  const auto along = [&](int axis, const Interval& extent) {
    if (axis < 2 && shape.extends[axis]) return uniform_masses(extent, basis[axis].size);
    const double period = mesh.model().is_periodic(axis) ? map.layout().core[axis].length() : 0;
    return masses_in(shape.deltas[axis], extent, period, basis[axis].size);
  };
  for (int axis = 0; axis < 2; ++axis) {
    const Interval& span = shape.deltas[axis].span();
    if (!mesh.model().is_periodic(axis) && !shape.extends[axis] &&
        (span.low >= box[axis].high || span.high <= box[axis].low))
      return {};
  }
  const Masses along_x = along(0, box[0]);
  const Masses along_y = along(1, box[1]);
  if (along_x.locals.empty() || along_y.locals.empty()) return {};
  if (map.is_box(cell) && !shape.bends) {
    const Masses along_z = along(2, box[2]);
    if (along_z.locals.empty()) return {};
    return tensor_product(tensor_product(to_nodes(along_x.modes(), mesh, basis[0]),
                                         to_nodes(along_y.modes(), mesh, basis[1])),
                          to_nodes(along_z.modes(), mesh, basis[2]));
  }
  if (!shape.bends && !mesh.model().is_periodic(2) && misses_vertically(shape, map, cell))
    return {};

  const std::vector<Column> columns = map.element(cell, along_x.locals, along_y.locals).columns;
  std::vector<Interval> layer;
  if (shape.bends) layer = map.layer_extents(shape.layer, cell, along_x.locals, along_y.locals);
  for (std::size_t c = 0; c < layer.size(); ++c) {
    if (shape.rows[0] >= 0)
      layer[c].low = map.top_of_row(shape.rows[0], columns[c].x, columns[c].y);
    if (shape.rows[1] >= 0)
      layer[c].high = map.top_of_row(shape.rows[1], columns[c].x, columns[c].y);
  }
  const std::vector<std::vector<double>> nodal_x = nodal_masses(along_x, mesh, basis[0]);
  const std::vector<std::vector<double>> nodal_y = nodal_masses(along_y, mesh, basis[1]);
  const std::size_t n = basis.horizontal.size;
  const std::size_t planes = basis.vertical.size;
  std::vector<double> integrals;
  for (std::size_t b = 0; b < nodal_y.size(); ++b) {
    std::vector<double> row;  // [k][i]
    for (std::size_t a = 0; a < nodal_x.size(); ++a) {
      const std::size_t c = b * nodal_x.size() + a;
      Interval heights{columns[c].bottom, columns[c].bottom + columns[c].height};
      if (shape.bends) {
        const auto at_source = [&](double z) {
          return shape.column.at((z - layer[c].low) / layer[c].length());
        };
        heights = {at_source(heights.low), at_source(heights.high)};
      }
      const Masses along_z = along(2, heights);
      if (along_z.locals.empty()) continue;
      row.resize(planes * n);
      add_product(nodal_x[a], to_nodes(along_z.modes(), mesh, basis[2]), row);
    }
    if (row.empty()) continue;
    integrals.resize(planes * n * n);
    for (std::size_t node = 0; node < integrals.size(); ++node)
      integrals[node] += row[node / (n * n) * n + node % n] * nodal_y[b][node / n % n];
  }
  return integrals;
}

}  // namespace tremula
