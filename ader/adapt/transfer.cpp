#include "ader/adapt/transfer.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "ader/elements/packed_element.hpp"
#include "support/lanes.hpp"

namespace tremula {
namespace {

using AxisMatrices = std::array<std::vector<double>, 3>;

/// Without the forces of the springs, which follow them.
template <class Real>
std::vector<Real> unknowns_of(const std::string& element, const PartWidths& widths, int nodes) {
  std::vector<Real> values = values_of<Real>(element);
  values.resize(std::accumulate(widths.begin(), widths.end(), 0) * nodes);
  return values;
}

/// Applies a matrix along each axis to every part.
template <class Real>
std::vector<Real> transformed(std::vector<Real> values, const PartWidths& widths,
                              const Degrees& from, const Degrees& to,
                              const AxisMatrices& matrices) {
  for (int axis = 0; axis < 3; ++axis) {
    const int columns = from.line_nodes(axis);
    const int rows = to.line_nodes(axis);
    const int slabs = from.nodes() / from.stride(axis) / columns;
    std::vector<Real> result(values.size() / columns * rows);
    const Real* source = values.data();
    Real* target = result.data();
    for (const int width : widths) {
      const int run = width * to.stride(axis);
      for (int slab = 0; slab < slabs && run > 0; ++slab, source += columns * run) {
        for (int i = 0; i < rows; ++i, target += run) {
          for (int j = 0; j < columns; ++j)
            add_scaled(static_cast<Real>(matrices[axis][i * columns + j]), source + j * run, target,
                       run);
        }
      }
    }
    values = std::move(result);
  }
  return values;
}

/// The absorbing layer remembers derivatives along local axes, which scale with the element. On a
/// curved one, the fluxes along q and r hold its height as well.
template <class Real>
void rescale_memory(std::vector<Real>& values, const PartWidths& widths, int nodes, bool is_box,
                    int levels_down) {
  Real* next = values.data() + (widths[kFrame] + widths[kFluid] + widths[kLoss]) * nodes;
  const Real plain = std::ldexp(Real(1), -levels_down);
  for (int part = kFrameMemory; part < kParts; ++part) {
    const Real flux = is_box || (part - kFrameMemory) % 3 == 2 ? plain : plain * plain;
    for (int i = 0; i < widths[part] * nodes; ++i) *next++ *= i % 2 == 0 ? plain : flux;
  }
}

/// Adds `sign` times the integral of each field that is no layer's memory, and returns the volume.
template <class Real>
double add_integrals(const std::vector<Real>& values, const PartWidths& widths,
                     const MediumMesh& mesh, const Cell& cell, double sign,
                     std::vector<double>& integrals) {
  const std::vector<double> volumes = mesh.volumes(cell);
  const Real* next = values.data();
  int first = 0;
  for (const Part part : {kFrame, kFluid, kLoss}) {
    for (const double volume : volumes) {
      for (int c = 0; c < widths[part]; ++c) integrals[first + c] += sign * volume * *next++;
    }
    first += widths[part];
  }
  return std::accumulate(volumes.begin(), volumes.end(), 0.0);
}

template <class Real>
void spread_evenly(const std::vector<double>& integrals, double volume, const PartWidths& widths,
                   int nodes, std::vector<Real>& values) {
  Real* next = values.data();
  int first = 0;
  for (const Part part : {kFrame, kFluid, kLoss}) {
    for (int i = 0; i < widths[part] * nodes; ++i)
      *next++ += static_cast<Real>(integrals[first + i % widths[part]] / volume);
    first += widths[part];
  }
}

/// The exact projection between two lines, over what they have in common. `from_local` and
/// `to_local` are that stretch in their coordinates. With Lobatto nodes the adjoint of an
/// interpolation is no such projection, and would not undo it.
std::vector<double> projection(const SbpOperator& from, const Interval& from_local,
                               const SbpOperator& to, const Interval& to_local) {
  const Quadrature rule = quadrature(NodeSet::kGauss, std::max(from.size, to.size));
  std::vector<double> matrix(to.size * from.size);
  for (std::size_t g = 0; g < rule.nodes.size(); ++g) {
    const std::vector<double> values =
        from.basis(from_local.low + from_local.length() * rule.nodes[g]);
    const double x = 2 * to_local.length() * rule.nodes[g] + 2 * to_local.low - 1;
    for (int i = 0; i < to.size; ++i) {
      double kernel = 0;
      for (int mode = 0; mode < to.size; ++mode)
        kernel +=
            (2 * mode + 1) * std::legendre(mode, 2 * to.nodes[i] - 1) * std::legendre(mode, x);
      for (int j = 0; j < from.size; ++j)
        matrix[i * from.size + j] += rule.weights[g] * to_local.length() * kernel * values[j];
    }
  }
  return matrix;
}

template <class Real>
std::string interpolated(const MediumMesh& mesh, const Cell& from, const std::string& element,
                         const Cell& to) {
  const ElementKind kind = mesh.kind(to);
  const PartWidths widths = part_widths(kind, mesh.damped_axes(to));
  AxisMatrices matrices;
  for (int axis = 0; axis < 3; ++axis) {
    const SbpOperator& coarse = mesh.sbp(mesh.degrees(from).along(axis));
    const SbpOperator& fine = mesh.sbp(kind.degrees.along(axis));
    const auto local = [&](double x) {
      return from.local_coordinate(axis, to.brick_coordinate(axis, x));
    };
    if (fine.size < coarse.size) {
      matrices[axis] = projection(coarse, {local(0), local(1)}, fine, {0, 1});
      continue;
    }
    for (const double node : fine.nodes)
      std::ranges::copy(coarse.basis(local(node)), std::back_inserter(matrices[axis]));
  }
  std::vector<Real> values =
      transformed(unknowns_of<Real>(element, widths, mesh.degrees(from).nodes()), widths,
                  mesh.degrees(from), kind.degrees, matrices);
  rescale_memory(values, widths, kind.degrees.nodes(), kind.is_box, to.level - from.level);
  return packed(values);
}

/// Whether the cell's quadrature integrates its fields exactly, whatever its shape.
bool integrates_exactly(const MediumMesh& mesh, const Cell& cell) {
  const SbpOperator& sbp = mesh.sbp(mesh.degrees(cell).horizontal);
  return sbp.set != NodeSet::kLobatto && sbp.size >= mesh.seam_degree();
}

template <class Real>
std::string projected(const MediumMesh& mesh, const Cell& parent,
                      std::span<const std::string> children) {
  const ElementKind kind = mesh.kind(parent);
  const PartWidths widths = part_widths(kind, mesh.damped_axes(parent));
  std::map<std::array<int, 3>, std::vector<double>> known;
  const auto from_half = [&](int from, int to, int half) {
    std::vector<double>& matrix = known[{from, to, half}];
    if (matrix.empty())
      matrix = projection(mesh.sbp(from), {0, 1}, mesh.sbp(to), {half / 2.0, (half + 1) / 2.0});
    return matrix;
  };
  bool restores = !kind.is_box && integrates_exactly(mesh, parent);
  for (int child = 0; child < 8; ++child)
    restores = restores && integrates_exactly(mesh, parent.child(child));
  std::vector<double> missing(widths[kFrame] + widths[kFluid] + widths[kLoss]);
  std::vector<Real> sum;
  for (int child = 0; child < 8; ++child) {
    if (children[child].empty()) continue;
    const Degrees own = mesh.degrees(parent.child(child));
    std::vector<Real> values = unknowns_of<Real>(children[child], widths, own.nodes());
    if (restores) add_integrals(values, widths, mesh, parent.child(child), 1, missing);
    AxisMatrices matrices;
    for (int axis = 0; axis < 3; ++axis)
      matrices[axis] = from_half(own.along(axis), kind.degrees.along(axis), child >> axis & 1);
    values = transformed(std::move(values), widths, own, kind.degrees, matrices);
    sum.resize(values.size());
    add_scaled(Real(1), values.data(), sum.data(), sum.size());
  }
  if (sum.empty()) return {};
  if (restores) {
    const double volume = add_integrals(sum, widths, mesh, parent, -1, missing);
    spread_evenly(missing, volume, widths, kind.degrees.nodes(), sum);
  }
  rescale_memory(sum, widths, kind.degrees.nodes(), kind.is_box, -1);
  return packed(sum);
}

}  // namespace

std::string to_descendant(const MediumMesh& mesh, Precision precision, const Cell& from,
                          const std::string& element, const Cell& to) {
  if (element.empty()) return {};
  [[maybe_unused]] const FlushDenormals flush;
  return precision == Precision::kSingle ? interpolated<float>(mesh, from, element, to)
                                         : interpolated<double>(mesh, from, element, to);
}

std::string to_parent(const MediumMesh& mesh, Precision precision, const Cell& parent,
                      std::span<const std::string> children) {
  [[maybe_unused]] const FlushDenormals flush;
  return precision == Precision::kSingle ? projected<float>(mesh, parent, children)
                                         : projected<double>(mesh, parent, children);
}

}  // namespace tremula
