#include "ader/faces/face_solver.hpp"

namespace tremula {
namespace {

template <class Real>
FaceLaw<Real> law_for(const Contact& contact, const ContactSamples& samples, const Scheme& scheme,
                      const Boundary* boundary, const FaultSteps& fault) {
  if (fault.patch != nullptr) return FaultFace<Real>(contact.axis, samples, scheme, fault);
  if (IsotropicFace<Real>::suits(samples))
    return IsotropicFace<Real>(contact.axis, samples, scheme, boundary);
  return CoupledFace<Real>(contact, samples, scheme, boundary);
}

}  // namespace

template <class Real>
FaceSolver<Real>::FaceSolver(const Contact& contact, const ContactSamples& samples,
                             const Scheme& scheme, const Boundary* boundary,
                             const FaultSteps& fault)
    : waves_(law_for<Real>(contact, samples, scheme, boundary, fault)),
      advection_(samples, scheme, boundary) {}

template <class Real>
void FaceSolver<Real>::solve(Vector* minus, Vector* plus) {
  std::visit([=](auto& law) { law.solve(minus, plus); }, waves_);
  advection_.solve(minus, plus);
}

std::array<double, kLongestTrace> trace_of(const Medium& medium, const State& q, const Vec3& area) {
  std::array<double, kLongestTrace> trace{};
  const Vec3 force = traction(q, area);
  for (int c = 0; c < 3 && !is_fluid(medium.physics); ++c) {
    trace[2 * c] = q[c];
    trace[2 * c + 1] = force[c];
  }
  if (!has_pressure(medium.physics)) return trace;
  const double* fluid = has_pores(medium.physics) ? &q[kWx] : q.data();
  trace[first_of_fluid_trace(medium.physics)] = fluid[3];
  trace[first_of_fluid_trace(medium.physics) + 1] = dot({fluid[0], fluid[1], fluid[2]}, area);
  for (int f = 0; f < kFluidFields && traits_of(medium.physics).is_carried; ++f) {
    trace[kFluidTrace + 2 * f] = fluid[f];
    trace[kFluidTrace + 2 * f + 1] = fluid[f] * carriers_of(medium, dot(medium.flow, area))[f / 3];
  }
  return trace;
}

template class FaceSolver<float>;
template class FaceSolver<double>;

}  // namespace tremula
