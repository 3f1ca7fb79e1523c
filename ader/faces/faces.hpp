#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "ader/faces/channel.hpp"
#include "ader/faces/face_solver.hpp"
#include "ader/kernels/batching.hpp"
#include "ader/kernels/kernels.hpp"
#include "ader/solver.hpp"

namespace tremula {

/// Holds every local face's trace, and turns it into a fluctuation in place.
///
/// A conforming face within one cluster and rank is solved once, as soon as both traces exist.
/// Across any other face each side sends its trace through a channel, and solves at its step's end.
/// Both ways do the same arithmetic. An element that sleeps has the trace zero.
template <class Real>
class Faces {
 public:
  using Vector = Lanes<Real>;

  /// The arguments must outlive the object.
  Faces(const Discretisation& discretisation, const Batching& batching,
        const Kernels<Real>& kernels);

  /// The length of one face's traces in a batch, and the most that all six can have.
  int face_vectors(int batch) const { return work_[batch].face_vectors * kWidth<Real>; }
  int most_batch_vectors() const { return kFaces * kLongestTrace * node_vectors_ * kWidth<Real>; }
  /// Bit f is set if faster neighbours need a batch's traces on face f over half a step.
  unsigned halved_faces(int batch) const { return work_[batch].halved_faces; }

  /// The calls of one step of a cluster, in their order. Steps count from 0 in each cluster. The
  /// traces are means over `time`.
  void begin_step(int cluster, std::int64_t step);
  void offer(int batch, std::int64_t step, const Vector* whole, const Vector* first_half);
  void send(int cluster, std::int64_t step);
  void end_step(int cluster, std::int64_t step, const Interval& time);
  void fetch_fluctuations(int batch, Vector* fluctuations) const;

  /// One face's fluctuation, between `end_step` and the next `offer`.
  const Real* fluctuation(int element, int face) const {
    return scalars(&traces_[offset(element, face)]);
  }
  /// Waits for the messages still under way.
  void drain();
  const Traffic& traffic() const { return traffic_; }

 private:
  static constexpr int kWhole = -1;

  struct Weld {
    FaceSolver<Real> solver;
    std::array<Vector*, 2> traces;
  };
  struct Port {
    Channel<Real>* channel;  ///< null if the other side sleeps
    typename Channel<Real>::Place place;
    int element;
    int face;
    int quarter;  ///< kWhole unless this side is the coarse one
  };
  struct Inlet {
    Port port;
    FaceSolver<Real> solver;
  };
  struct ExactWall {
    FaceSolver<Real> solver;
    int element;
    int face;
    MediumMesh::FacePoints points;
  };
  struct BatchWork {
    std::size_t first = 0;  ///< of its traces
    int face_vectors = 0;   ///< of one element
    std::vector<Weld> welds;
    std::vector<Port> outlets;
    unsigned halved_faces = 0;
  };
  struct ClusterWork {
    std::vector<Inlet> inlets;  ///< the quarters of a face follow each other
    std::vector<ExactWall> exact_walls;
    std::vector<Channel<Real>*> remote;
  };

  std::size_t offset(int element, int face) const {
    const BatchWork& work = work_[batching_.batch_of(element)];
    return work.first + (batching_.lane_of(element) * kFaces + face) * work.face_vectors;
  }
  int trace_vectors(int element) const;
  FaceSolver<Real> solver_of(const Contact& contact, const Boundary* boundary = nullptr) const;
  Port port_of(const Contact& contact, int side, Channel<Real>* channel,
               typename Channel<Real>::Place place) const;
  void add_wall(const Contact& contact);
  void add_channels(const std::vector<Contact>& contacts);
  void wait_for(Channel<Real>& channel);
  void solve_against(const Inlet& inlet, Vector* own, std::int64_t step);
  void solve_coarse_face(const Inlet* quarters, std::int64_t step);
  void solve_exact_wall(const ExactWall& wall, const Interval& time);

  const Discretisation& d_;
  const Batching& batching_;
  const Kernels<Real>& kernels_;
  int node_vectors_;
  LaneArray<Real> traces_;  ///< [batch][lane][face][trace field][node]
  LaneArray<Real> halves_;  ///< likewise, for one batch
  std::array<LaneArray<Real>, 3> scratch_;
  LaneArray<Real> outside_;
  std::deque<Channel<Real>> channels_;
  std::vector<BatchWork> work_;
  std::vector<ClusterWork> cluster_work_;
  Traffic traffic_;
};

}  // namespace tremula
