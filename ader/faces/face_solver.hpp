#pragma once

#include <variant>

#include "ader/faces/coupled_face.hpp"
#include "ader/faces/isotropic_face.hpp"

namespace tremula {

/// Turns the traces of one contact into fluctuations, in place.
template <class Real>
class FaceSolver {
 public:
  using Vector = Lanes<Real>;

  /// With a boundary, one side of the contact is missing. Without one the samples' sides are
  /// welded.
  FaceSolver(const Contact& contact, const ContactSamples& samples, const Scheme& scheme,
             const Boundary* boundary);

  /// The trace of a missing side is null.
  void solve(Vector* minus, Vector* plus) const;

 private:
  void solve_carried(Vector* minus, Vector* plus) const;

  std::variant<IsotropicFace<Real>, CoupledFace<Real>> waves_;
  const Boundary* boundary_;
  std::array<bool, 2> carries_{};
  LaneArray<Real> mass_fluxes_;  ///< the z of `carry`, for v and then for p
};

/// The pairs of a state on a face.
std::array<double, kLongestTrace> trace_of(const Medium& medium, const State& q, const Vec3& area);

}  // namespace tremula
