// The grid under the elements, as a plan has it.
#pragma once

#include "grid/even_axis.hpp"
#include "physics/media/elastic.hpp"
#include "physics/pml.hpp"

namespace tremula {

/// The normal stresses lie on half points along every axis. v_i lies on whole points along i, and
/// sigma_ij along i and j.
constexpr Stagger stagger_of(int field, int axis) {
  if (field < kXx) return field == axis ? kWhole : kHalf;
  return field >= kYz && field - kYz != axis ? kWhole : kHalf;
}

struct GridPlan {
  std::array<EvenAxis, 2> axes{};   ///< with the absorbing layers
  std::vector<double> differences;  ///< along them, as in `taylor_differences`
  std::vector<double> edges;        ///< of the blocks, from the bottom up to the seam
  std::vector<int> degrees;         ///< of each block; with none, the edges are those of even cells
  bool has_free_bottom = false;     ///< or else a clamped one
  Pml pml{};
  /// The share of d by which the velocity decays at the end of an absorbing layer. The layer's
  /// shift vanishes there, and without an upwind face's damping a slow drift would grow.
  double drag = 0;
  /// It is not matched, so it rises only between these times, once the direct waves have left.
  Interval drag_onset{-1, 0};
  double longest_step = 0;
  double tuned_omega = 0;  ///< at which the steps make no error of phase

  double top() const { return edges.back(); }
  bool holds(const Vec3& point) const { return point[2] < top(); }
  StaggeredAxis vertical() const {
    return degrees.empty() ? StaggeredAxis::of_differences(edges.front(), top(), rows())
                           : StaggeredAxis::of_blocks(edges, degrees);
  }
  int rows() const {
    int count = degrees.empty() ? static_cast<int>(edges.size()) - 1 : 0;
    for (const int degree : degrees) count += degree;
    return count;
  }
  double points() const { return 1.0 * axes[0].cells * axes[1].cells * rows(); }
  /// The part of the points that lies in the absorbing layers across an axis.
  double damped_share(int axis) const {
    return 1 - pml.core[axis].length() / pml.outer[axis].length();
  }
  /// The values that a point holds, on average.
  double unknowns_of_point(int mechanisms) const {
    return kSolidFields + 6 * (mechanisms + damped_share(0) + damped_share(1) + damped_share(2));
  }
};

}  // namespace tremula
