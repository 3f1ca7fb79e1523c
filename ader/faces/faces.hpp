#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <vector>

#include "ader/faces/channel.hpp"
#include "ader/faces/face_solver.hpp"
#include "ader/faces/mortar.hpp"
#include "ader/kernels/batching.hpp"
#include "ader/solver.hpp"

namespace tremula {

/// Holds every local face's trace, and turns it into a fluctuation in place.
///
/// A face within one cluster and rank is solved once, as soon as all its traces exist.
/// Across any other face each side sends its trace through a channel, and solves at its step's end.
/// Both ways do the same arithmetic. An element that sleeps has the trace zero.
template <class Real>
class Faces {
 public:
  using Vector = Lanes<Real>;

  /// The arguments must outlive the object. So many cycles have passed.
  Faces(const Discretisation& discretisation, const Batching& batching, FaultPatches& faults,
        std::int64_t cycles);

  /// The most that the traces of a batch take up.
  int most_batch_vectors() const { return most_batch_vectors_; }
  /// Bit f is set if faster neighbours need a batch's traces on face f over half a step.
  unsigned halved_faces(int batch) const { return work_[batch].halved_faces; }

  /// The calls of one step of a cluster, in their order. Steps count from 0 in each cluster. The
  /// traces are means over `time`.
  void begin_step(int cluster, std::int64_t step);
  void offer(int batch, std::int64_t step, const Vector* whole, const Vector* first_half);
  void send(int cluster, std::int64_t step);
  void end_step(int cluster, std::int64_t step, const Interval& time);
  void fetch_fluctuations(int batch, Vector* fluctuations) const;

  /// Where a batch's fluctuations wait to be fetched.
  std::span<const Vector> storage(int batch) const {
    return {&traces_[work_[batch].first], static_cast<std::size_t>(work_[batch].layout.total())};
  }
  /// One face's fluctuation, between `end_step` and the next `offer`.
  const Real* fluctuation(int element, int face) const {
    return scalars(&traces_[offset(element, face)]);
  }
  /// A trace on the seam to a grid, which is not solved here.
  Vector* trace(int element, int face) { return &traces_[offset(element, face)]; }
  /// Waits for the messages still under way.
  void drain();
  const Traffic& traffic() const { return traffic_; }

 private:
  /// A local element's side of a contact.
  struct Side {
    Vector* trace = nullptr;
    const Mortar<Real>* mortar = nullptr;  ///< null if the contact is solved on the side's nodes
    int length = 0;                        ///< of its trace
    int contacts = 1;                      ///< of its face
    int vectors = 0;                       ///< that its trace takes up
  };
  /// Solved on its sides' own nodes. The outer side of a boundary is null.
  struct ConformingContact {
    FaceSolver<Real> solver;
    std::array<Vector*, 2> traces;
    int vectors;  ///< of the shorter
  };
  struct MortaredContact {
    FaceSolver<Real> solver;
    std::array<Side, 2> sides;
    int coarse_side;  ///< either, if the face does not hang
  };
  struct SentTrace {
    Side own;
    Channel<Real>* channel;
    typename Channel<Real>::Place place;
  };
  /// Solved for one side, against the trace that the other has sent.
  struct HalfContact {
    FaceSolver<Real> solver;
    Side own;
    int side;
    std::array<double, 2> corner;  ///< of its part of the face, the second axis first
    Channel<Real>* channel;        ///< null if the other side sleeps
    typename Channel<Real>::Place place;
  };
  struct ExactBoundary {
    FaceSolver<Real> solver;
    int element;
    int face;
    MediumMesh::FacePoints points;
  };
  /// In these lists the contacts of a face follow each other.
  struct BatchWork {
    std::size_t first = 0;  ///< of its traces
    TraceLayout<Real> layout;
    std::vector<ConformingContact> conforming;
    std::vector<MortaredContact> mortared;
    std::vector<SentTrace> sent;
    unsigned halved_faces = 0;
  };
  struct ClusterWork {
    std::vector<HalfContact> halves;
    std::vector<ExactBoundary> exact_boundaries;
    std::vector<Channel<Real>*> remote;
  };

  std::size_t offset(int element, int face) const {
    const BatchWork& work = work_[batching_.batch_of(element)];
    return work.first +
           (batching_.lane_of(element) * work.layout.total() + work.layout.start(face)) /
               kWidth<Real>;
  }
  bool is_stepped(int element) const;
  bool is_within_cluster(const Contact& contact) const;
  bool is_coarser_than_fault(const Contact& contact) const;
  int vectors_on_mortar(const Contact& contact, int side) const;
  FaceSolver<Real> solver_of(const Contact& contact, const Boundary* boundary = nullptr) const;
  const Mortar<Real>* mortar_of(const Contact& contact, int side);
  Side side_of(const Contact& contact, int side);
  void add_boundary(const Contact& contact);
  void add_inner_face(std::span<const Contact> contacts);
  void add_half(const Contact& contact, int side, Channel<Real>* channel,
                typename Channel<Real>::Place place);
  void add_channels(const std::vector<Contact>& contacts);

  void wait_for(Channel<Real>& channel);
  /// These two take the first contact of a face, and return how many it has.
  int solve_face(MortaredContact* contacts);
  int solve_face(HalfContact* contacts, std::int64_t step);
  void solve_exact_boundary(ExactBoundary& boundary, const Interval& time);

  const Discretisation& d_;
  const Batching& batching_;
  FaultPatches& faults_;
  std::int64_t first_cycle_;
  int most_batch_vectors_ = 0;
  LaneArray<Real> traces_;        ///< [batch][lane][face][trace field][node]
  LaneArray<Real> first_halves_;  ///< likewise, for one batch
  std::array<LaneArray<Real>, 2> scratch_;
  std::array<MortarWorkspace<Real>, 2> workspaces_;
  /// By the side's degrees along the face, the mortar's, and the ends of its part.
  std::map<std::pair<std::array<int, 4>, std::array<double, 4>>, Mortar<Real>> mortars_;
  std::deque<Channel<Real>> channels_;
  std::vector<BatchWork> work_;
  std::vector<ClusterWork> cluster_work_;
  Traffic traffic_;
};

}  // namespace tremula
