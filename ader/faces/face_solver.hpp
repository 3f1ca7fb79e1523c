#pragma once

#include <variant>

#include "ader/faces/laws/advected_face.hpp"
#include "ader/faces/laws/coupled_face.hpp"
#include "ader/faces/laws/fault_face.hpp"
#include "ader/faces/laws/isotropic_face.hpp"

namespace tremula {

/// The laws of the waves on a face. Each contact owns its law's object for as long as the solver
/// lives, and calls its `solve(minus, plus)` once in a step or stage, so that may change it.
template <class Real>
using FaceLaw = std::variant<IsotropicFace<Real>, CoupledFace<Real>, FaultFace<Real>>;

/// Turns the traces of one contact into fluctuations, in place.
template <class Real>
class FaceSolver {
 public:
  using Vector = Lanes<Real>;

  /// With a boundary, one side of the contact is missing. Without one the samples' sides are
  /// welded, unless there is a fault's patch.
  FaceSolver(const Contact& contact, const ContactSamples& samples, const Scheme& scheme,
             const Boundary* boundary, const FaultSteps& fault = {});

  /// The trace of a missing side is null.
  void solve(Vector* minus, Vector* plus);
  /// Asks the cache for what that will read of its own.
  void prefetch() const {
    if (const auto* law = std::get_if<IsotropicFace<Real>>(&waves_)) law->prefetch();
  }

 private:
  FaceLaw<Real> waves_;
  AdvectedFace<Real> advection_;
};

/// The pairs of a state on a face.
std::array<double, kLongestTrace> trace_of(const Medium& medium, const State& q, const Vec3& area);

}  // namespace tremula
