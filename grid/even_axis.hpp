// A horizontal axis of the grid: whole points at i h, and half points at (i + 1/2) h. Beyond its
// ends the values are zero, unless it is periodic. Either way the derivatives are negative
// adjoints.
#pragma once

#include <optional>

#include "curvilinear/sbp_operator.hpp"
#include "curvilinear/vec3.hpp"
#include "grid/staggered_axis.hpp"

namespace tremula {

struct EvenAxis {
  Interval extent;
  int cells = 0;
  bool is_periodic = false;
  int interpolated_points = 4;

  double spacing() const { return extent.length() / cells; }
  double point(Stagger at, int i) const { return extent.low + (i + offset_of(at)) * spacing(); }
  /// The point that holds the value at an index, which may lie beyond the ends.
  std::optional<int> holder(int i) const {
    if (is_periodic) return (i % cells + cells) % cells;
    return 0 <= i && i < cells ? std::optional(i) : std::nullopt;
  }

  /// By the polynomial through the nearest points.
  PointWeights interpolation(Stagger of, double x) const;
  /// For each node of an element's edge, the integral of its Lagrange polynomial times that
  /// piecewise interpolant, over the node's weight. With Gauss nodes that is the L2 projection.
  std::vector<PointWeights> projection(Stagger of, const Interval& edge,
                                       const SbpOperator& sbp) const;
};

/// The c_m in  h f'(x) = sum of c_m (f(x + (m + 1/2) h) - f(x - (m + 1/2) h)),  of order 2 `pairs`.
std::vector<double> taylor_differences(int pairs);

/// The h k that such differences give a wave of that h k.
double differenced_wavenumber(std::span<const double> differences, double phase);

}  // namespace tremula
