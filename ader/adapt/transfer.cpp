#include "ader/adapt/transfer.hpp"

#include <algorithm>
#include <numeric>

#include "ader/elements/lanes.hpp"
#include "ader/elements/packed_element.hpp"

namespace tremula {
namespace {

using AxisMatrices = std::array<std::vector<double>, 3>;

/// Applies a matrix along each axis to every part.
template <class Real>
std::vector<Real> transformed(std::vector<Real> values, const PartWidths& widths, int n,
                              const AxisMatrices& matrices) {
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<Real> result(values.size());
    std::size_t at = 0;
    for (const int width : widths) {
      const int run = width * (axis == 0 ? 1 : (axis == 1 ? n : n * n));
      for (const std::size_t end = at + width * n * n * n; at < end; at += n * run) {
        for (int i = 0; i < n; ++i) {
          for (int j = 0; j < n; ++j)
            add_scaled(static_cast<Real>(matrices[axis][i * n + j]), &values[at + j * run],
                       &result[at + i * run], run);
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
  const ElementMap map = mesh.map().element(cell, mesh.sbp().nodes, mesh.sbp().nodes);
  std::vector<double> volumes = mesh.sbp().volume_weights();
  for (std::size_t node = 0; node < volumes.size(); ++node)
    volumes[node] *= map.jacobian(map.columns[node % map.columns.size()]);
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

/// The exact projection from one half of a line to the whole. It differs from the operator's
/// `from_half` for Lobatto nodes, which would not undo an interpolation.
std::vector<double> projection_from_half(const SbpOperator& sbp, int half) {
  const int n = sbp.size;
  const Quadrature rule = quadrature(NodeSet::kGauss, n);
  std::vector<double> matrix(n * n);
  for (int g = 0; g < n; ++g) {
    const std::vector<double> fine = sbp.basis(rule.nodes[g]);
    for (int i = 0; i < n; ++i) {
      double kernel = 0;
      for (int mode = 0; mode < n; ++mode)
        kernel += (2 * mode + 1) * std::legendre(mode, 2 * sbp.nodes[i] - 1) *
                  std::legendre(mode, rule.nodes[g] + half - 1);
      for (int j = 0; j < n; ++j) matrix[i * n + j] += rule.weights[g] / 2 * kernel * fine[j];
    }
  }
  return matrix;
}

template <class Real>
std::string interpolated(const MediumMesh& mesh, const Cell& from, const std::string& element,
                         const Cell& to) {
  const SbpOperator& sbp = mesh.sbp();
  const ElementKind kind = mesh.kind(to);
  const PartWidths widths = part_widths(kind, mesh.damped_axes(to));
  AxisMatrices matrices;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double node : sbp.nodes)
      std::ranges::copy(sbp.basis(from.local_coordinate(axis, to.brick_coordinate(axis, node))),
                        std::back_inserter(matrices[axis]));
  }
  std::vector<Real> values = transformed(values_of<Real>(element), widths, sbp.size, matrices);
  rescale_memory(values, widths, sbp.size * sbp.size * sbp.size, kind.is_box,
                 to.level - from.level);
  return packed(values);
}

template <class Real>
std::string projected(const MediumMesh& mesh, const Cell& parent,
                      std::span<const std::string> children) {
  const int n = mesh.sbp().size;
  const ElementKind kind = mesh.kind(parent);
  const PartWidths widths = part_widths(kind, mesh.damped_axes(parent));
  const std::array halves{projection_from_half(mesh.sbp(), 0), projection_from_half(mesh.sbp(), 1)};
  // Lobatto's quadrature is too coarse to tell what is missing.
  const bool restores = !kind.is_box && mesh.sbp().set == NodeSet::kGauss;
  std::vector<double> missing(widths[kFrame] + widths[kFluid] + widths[kLoss]);
  std::vector<Real> sum;
  for (int child = 0; child < 8; ++child) {
    if (children[child].empty()) continue;
    std::vector<Real> values = values_of<Real>(children[child]);
    if (restores) add_integrals(values, widths, mesh, parent.child(child), 1, missing);
    values = transformed(std::move(values), widths, n,
                         {halves[child & 1], halves[child >> 1 & 1], halves[child >> 2]});
    sum.resize(values.size());
    add_scaled(Real(1), values.data(), sum.data(), sum.size());
  }
  if (sum.empty()) return {};
  if (restores) {
    const double volume = add_integrals(sum, widths, mesh, parent, -1, missing);
    spread_evenly(missing, volume, widths, n * n * n, sum);
  }
  rescale_memory(sum, widths, n * n * n, kind.is_box, -1);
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
