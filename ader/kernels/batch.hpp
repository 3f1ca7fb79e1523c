#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "ader/elements/element_kind.hpp"
#include "curvilinear/cell.hpp"
#include "support/lanes.hpp"

namespace tremula {

/// Everything that evolves in a batch.
template <class Real>
using Unknowns = std::array<LaneArray<Real>, kParts>;

template <class Real>
Unknowns<Real> make_unknowns(const PartWidths& widths, int nodes) {
  Unknowns<Real> unknowns;
  for (int part = 0; part < kParts; ++part) unknowns[part] = LaneArray<Real>(widths[part] * nodes);
  return unknowns;
}

template <class Real>
void set_to_zero(Unknowns<Real>& unknowns) {
  for (LaneArray<Real>& part : unknowns) std::fill_n(part.data(), part.size(), Lanes<Real>(0));
}

/// The stresses that make the force across each axis.
constexpr std::array<std::array<int, 3>, 3> kStressRows{
    {{kXx, kXy, kXz}, {kXy, kYy, kYz}, {kXz, kYz, kZz}}};

/// The medium at a node. In a fluid lambda is the bulk modulus, and in a porous medium that of the
/// drained frame. Then comes Kosloff's rate, or each mechanism's share and bulk.
enum Coefficient : int { kInverseRho, kLambda, kMu, kFirstOfLoss };

template <class Real>
struct ColumnMetric {
  Lanes<Real> height;
  Lanes<Real> inverse_height;
  std::array<Lanes<Real>, 2> bottom_slope;
  std::array<Lanes<Real>, 2> height_slope;

  [[gnu::always_inline]] Lanes<Real> slope(int axis, Lanes<Real> s) const {
    return fma(s, height_slope[axis], bottom_slope[axis]);
  }
};

/// A batch's traces are [face][face node][field], one element in each lane. A single element's are
/// [face][field][face node], with the nodes in the lanes. The nodes of a face are padded to whole
/// vectors, and the padding means nothing.
template <class Real>
struct TraceLayout {
  TraceLayout() = default;
  explicit TraceLayout(const ElementKind& kind) : length(trace_length(kind.physics)) {
    for (int axis = 0; axis < 3; ++axis) field[axis] = padded<Real>(kind.degrees.face_nodes(axis));
  }

  int size(int face) const { return length * field[face / 2]; }
  int start(int face) const {
    return length * (std::min(face, 4) * field[0] + std::max(face - 4, 0) * field[2]);
  }
  int total() const { return start(kFaces); }

  int length = 0;              ///< the number of fields
  std::array<int, 3> field{};  ///< the size of one, on the faces across each axis
};

/// Elements of one cluster and one kind, one in each lane. An element's arithmetic does not depend
/// on its lane or its companions, so results do not depend on the partition.
template <class Real>
struct Batch {
  std::vector<int> elements;  ///< the remaining lanes hold zero fields
  ElementKind kind;
  int size = 0;  ///< the nodes along a horizontal edge
  TraceLayout<Real> trace_layout;
  PartWidths widths{};
  Unknowns<Real> unknowns;

  LaneArray<Real> media;    ///< [node][coefficient]
  int media_stride = 0;     ///< 0 if one node stands for all
  std::vector<Real> rates;  ///< of the mechanisms
  int first_constant = 0;   ///< among the coefficients: of those that the medium's kernel lays out
  /// Among them, unless 0. Under the drag alone, the mean of w over a step with the weight
  /// n (1 - t / dt)^(n - 1), over its start; for n = 0, its end.
  int first_decay = 0;
  LaneArray<Real> carriers;        ///< [node][axis][for v, for p]: -m (flow . a) / 2
  LaneArray<Real> flow_gradients;  ///< [node][i][j]: d flow_i / d x_j; empty if the flow is uniform

  std::vector<ColumnMetric<Real>> columns;  ///< empty for boxes
  LaneArray<Real> metrics;                  ///< [node][kBentMetrics]; in their place if it is bent
  /// 1 / h along each axis. With columns, which carry the height, the third is 1, and with metrics
  /// all are.
  std::array<Lanes<Real>, 3> inverse_size;
  /// The constant factor of each area vector, which the kernels leave out of fluxes.
  std::array<Lanes<Real>, 3> area;

  std::array<LaneArray<Real>, 3> damping;          ///< d at the nodes of each damped axis
  std::array<LaneArray<Real>, 3> shift;            ///< alpha, likewise
  std::array<LaneArray<Real>, 3> inverse_stretch;  ///< 1 / kappa, likewise
  LaneArray<Real> sponge;       ///< [axis][node]: rates at which all fields decay
  LaneArray<Real> ground_drag;  ///< [node]: that of v_z; empty if no lane has any

  /// The part of a push on the pores' fluid that the drag leaves in a stage.
  double undragged(int node, int lane, int moment) const {
    return scalars(&media[media_stride * node + first_decay + moment + 1])[lane];
  }
};

/// One application of the operator:  out = base + scale D in.  Any two of the three may be the
/// same.
template <class Real>
struct Stage {
  const Batch<Real>& batch;
  const Unknowns<Real>& base;
  const Unknowns<Real>& in;
  Unknowns<Real>& out;
  Real scale;
  int moment = 0;                 ///< the n of `first_decay` that `out` stands for
  Lanes<Real>* traces = nullptr;  ///< unless null, it receives those of `in`
};

}  // namespace tremula
