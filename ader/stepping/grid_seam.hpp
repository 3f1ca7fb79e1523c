// Joins the grid to the elements over it. The grid takes one step in each of their cycles.
//
// Under ADER the seam is an upwind face, and the grid a slower neighbour whose trace is linear in
// time. Under leapfrog it is that of Gao and Keyes: the elements take the grid's traction, and the
// grid their velocity. Either way the grid's stress gets  T* v^ - v,  and its momentum
// T* (F^ - T F).
#pragma once

#include "ader/faces/faces.hpp"
#include "grid/grid_receivers.hpp"
#include "grid/seam_traffic.hpp"

namespace tremula {

/// Calls are collective, but for `solve`.
template <class Real>
class GridSeam {
 public:
  /// The references must outlive the object. The recorders are those of points in the grid.
  GridSeam(const Discretisation& discretisation, Faces<Real>& faces,
           const std::vector<std::pair<Vec3, Recorder*>>& recorders);

  Grid& grid() { return *grid_; }

  /// ADER's calls, in their order.
  void begin_cycle(std::int64_t cycle);
  /// Turns a cluster's traces on the seam into fluctuations, for one of its steps.
  void solve(int cluster, std::int64_t step);
  void end_cycle(std::int64_t cycle);

  /// Leapfrog's: the grid's present top, before `solve`, and after that its own part of the step.
  void offer_present();
  void drift_with_hats(const Interval& time);
  void record();

 private:
  struct Face {
    int number;  ///< in the traffic
    int element;
    double area;
    FaceSolver<Real> solver;
  };

  Interval span_of(double cycle) const;
  void lift_hats(double sign);

  const Discretisation& d_;
  Faces<Real>& faces_;
  std::unique_ptr<Grid> grid_;
  std::vector<std::vector<Face>> of_cluster_;
  std::unique_ptr<SeamTraffic> traffic_;
  std::vector<Recorder*> recorders_;
  std::unique_ptr<GridReceivers> receivers_;
  /// The top's mean over the cycle, and its change over it.
  std::array<std::vector<SeamValues>, SeamTraffic::kSets> top_;
  std::vector<SeamValues> fluctuations_;
  LaneArray<Real> outside_;
};

}  // namespace tremula
