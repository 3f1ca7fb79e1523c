// A face is solved on its mortar: the nodes of the finer side, or of an overlap, with the higher of
// the two sides' degrees along each axis. A side that has other nodes is interpolated to them by I,
// and gets its fluctuations back by the adjoint R = H^-1 I^T H_mortar: a flux gets R F^ - F, and a
// plain field R (f^ - I f). That pair is stable for both node sets on curved faces.
#pragma once

#include <array>
#include <vector>

#include "ader/elements/medium_mesh.hpp"
#include "support/lanes.hpp"

namespace tremula {

/// Applies one matrix along each axis of a face's trace, with a row of nodes in the lanes.
template <class Real>
class FaceTransform {
 public:
  using Vector = Lanes<Real>;

  struct LineMatrix {
    int rows = 0;
    int columns = 0;
    std::vector<double> values;  ///< by rows; none for the identity
  };

  /// One of the matrices at least is no identity. Plain fields and fluxes each get their factor.
  FaceTransform(const std::array<LineMatrix, 2>& matrices, const std::array<Real, 2>& factors);

  /// The vectors that one field takes up, before and after.
  int from_vectors() const { return from_vectors_; }
  int to_vectors() const { return to_vectors_; }

  /// To a trace of so many fields. It may read one vector behind `from`, and write one behind `to`.
  void apply(const Vector* from, int length, Vector* to) const;

 private:
  std::array<int, 2> from_nodes_;
  std::array<int, 2> to_nodes_;
  int from_vectors_;
  int to_vectors_;
  LaneArray<Real> first_;     ///< [part of a row][column]
  std::vector<Real> second_;  ///< by rows
  std::array<Real, 2> factors_;
};

/// The way between one side of a contact and its mortar.
template <class Real>
struct Mortar {
  using FaceBasis = std::array<const SbpOperator*, 2>;

  /// The mortar covers that part of the side's face.
  static Mortar between(const FaceBasis& side, const FaceBasis& mortar, const FacePart& part);

  FaceTransform<Real> interpolation;  ///< I f, and I F times the mortar's share of the face
  FaceTransform<Real> adjoint;        ///< R f times that share, and R F
  bool is_exact;                      ///< R I is the identity, summed over the face
};

/// Room for turning one side's trace into its fluctuation through its mortars.
template <class Real>
class MortarWorkspace {
 public:
  using Vector = Lanes<Real>;

  /// Enough for any face, and for what a transform reads behind it.
  static constexpr int kVectors =
      kLongestTrace * padded<Real>((kMaxDegree + 1) * (kMaxDegree + 1)) / kWidth<Real> + 1;

  /// For each of a face's `count` contacts, `solve(i, trace)` turns the side's trace on mortar i
  /// into its fluctuation. `mortar_of(i)` is null if the side's own nodes are the mortar.
  template <class MortarOf, class Solve>
  void solve(Vector* trace, int length, int count, const MortarOf& mortar_of, const Solve& solve) {
    if (mortar_of(0) == nullptr) return solve(0, trace);
    const int own_vectors = mortar_of(0)->interpolation.from_vectors();
    const int size = length * own_vectors;
    const bool is_exact = mortar_of(0)->is_exact;
    Vector* const jumps = jumps_.data();
    Vector* const fluxes = fluxes_.data();
    Vector* const sum = sum_.data();
    Vector* const part = part_.data();
    for (int i = 0; i < count; ++i) {
      const Mortar<Real>& mortar = *mortar_of(i);
      const int vectors = mortar.interpolation.to_vectors();
      mortar.interpolation.apply(trace, length, jumps);
      for_fluxes(is_exact ? 0 : length, vectors, [=](int v) { fluxes[v] = jumps[v]; });
      solve(i, jumps);
      for_fluxes(is_exact ? 0 : length, vectors, [=](int v) { jumps[v] += fluxes[v]; });
      mortar.adjoint.apply(jumps, length, i == 0 ? sum : part);
      for (int v = 0; v < (i == 0 ? 0 : size); ++v) sum[v] += part[v];
    }
    for_fluxes(is_exact ? 0 : length, own_vectors, [=](int v) { sum[v] -= trace[v]; });
    std::copy_n(sum, size, trace);
  }

 private:
  template <class Visit>
  static void for_fluxes(int length, int vectors, const Visit& visit) {
    for (int c = 1; c < length; c += 2) {
      for (int v = c * vectors; v < (c + 1) * vectors; ++v) visit(v);
    }
  }

  LaneArray<Real> sum_{kVectors};
  LaneArray<Real> part_{kVectors};
  LaneArray<Real> jumps_{kVectors};
  LaneArray<Real> fluxes_{kVectors};
};

}  // namespace tremula
