#pragma once

#include <array>
#include <vector>

#include "ader/lanes.hpp"
#include "physics/elastic.hpp"

namespace tremula {

/// Values a node in a trace, and in a derivative along one axis: v (3), then F (3).
constexpr int kTraceFields = 6;

/// Everything that evolves in a batch, as [node][field] with q varying fastest.
template <class Real>
struct Unknowns {
  LaneArray<Real> state;
  /// The absorbing layer's memory of the derivatives along each axis; empty where none is damped.
  std::array<LaneArray<Real>, 3> memory;
};

template <class Real>
struct NodeMedium {
  Lanes<Real> inverse_rho;
  Lanes<Real> lambda;
  Lanes<Real> mu;
};

template <class Real>
struct ColumnMetric {
  Lanes<Real> height;
  Lanes<Real> inverse_height;
  std::array<Lanes<Real>, 2> bottom_slope;
  std::array<Lanes<Real>, 2> height_slope;
};

/// Elements of one cluster and one kind of geometry, one in each lane. An element's arithmetic does
/// not depend on its lane or its companions, so results do not depend on the partition.
template <class Real>
struct Batch {
  std::vector<int> elements;  ///< the remaining lanes hold zero fields
  Unknowns<Real> unknowns;

  std::vector<NodeMedium<Real>> media;      ///< one for all nodes, or one each
  std::vector<ColumnMetric<Real>> columns;  ///< empty for boxes
  /// 1 / h along each axis. With columns, which carry the height, the third is 1.
  std::array<Lanes<Real>, 3> inverse_size;
  /// The constant factor of each area vector, which the kernels leave out of F.
  std::array<Lanes<Real>, 3> area;

  std::array<LaneArray<Real>, 3> damping;  ///< d at the nodes of each damped axis
  std::array<LaneArray<Real>, 3> shift;    ///< alpha, likewise
};

}  // namespace tremula
