#include "ader/faces/face_solver.hpp"

namespace tremula {
namespace {

template <class Real>
std::variant<IsotropicFace<Real>, CoupledFace<Real>> solver_of_waves(const Contact& contact,
                                                                     const ContactSamples& samples,
                                                                     const Scheme& scheme,
                                                                     const Boundary* boundary) {
  const int face_nodes = samples.nodes;
  const auto& [minus, plus] = samples.media;
  if ((minus[0].physics == Physics::kSolid && plus[0].physics == Physics::kSolid) ||
      (is_fluid(minus[0].physics) && is_fluid(plus[0].physics)))
    return IsotropicFace<Real>(contact.axis, samples, face_nodes, scheme);
  const Impedances impedances =
      scheme.flux == Flux::kPenalty ? Impedances::kOfPWaves : Impedances::kExact;
  std::vector<Coupling> couplings;
  for (std::size_t node = 0; node < samples.area_vectors.size(); ++node) {
    const Vec3& area = samples.area_vectors[node];
    couplings.push_back(boundary != nullptr ? bound(minus[node], *boundary, area, impedances)
                                            : couple(minus[node], plus[node], area, impedances));
  }
  std::array<std::optional<Physics>, 2> sides;
  for (int side = 0; side < 2; ++side) {
    if (boundary == nullptr || contact.element[side] != Contact::kNone)
      sides[side] = samples.media[side][0].physics;
  }
  return CoupledFace<Real>(couplings, sides, face_nodes, scheme.damping());
}

/// -m (flow . a) / 2, for v and for p.
std::array<double, 2> carriers_through(const Medium& medium, const Vec3& area) {
  const double half = -dot(medium.flow, area) / 2;
  return {half * medium.rho, half / medium.p_modulus()};
}

}  // namespace

template <class Real>
FaceSolver<Real>::FaceSolver(const Contact& contact, const ContactSamples& samples,
                             const Scheme& scheme, const Boundary* boundary)
    : waves_(solver_of_waves<Real>(contact, samples, scheme, boundary)), boundary_(boundary) {
  for (int side = 0; side < 2; ++side)
    carries_[side] = samples.media[side][0].physics == Physics::kMovingFluid;
  if (!carries_[0] && !carries_[1]) return;
  const int nodes = padded<Real>(samples.nodes);
  // Only between two moving fluids may the flux be central: elsewhere what leaves is lost.
  const double damping = boundary == nullptr && carries_[0] && carries_[1] ? scheme.damping() : 1;
  mass_fluxes_ = LaneArray<Real>(2 * nodes / kWidth<Real>);
  for (int i = 0; i < 2 * nodes; ++i) {
    const int node = i % nodes < std::ssize(samples.area_vectors) ? i % nodes : 0;
    const auto size = [&](int side) {
      return std::abs(
          carriers_through(samples.media[side][node], samples.area_vectors[node])[i / nodes]);
    };
    scalars(mass_fluxes_.data())[i] = static_cast<Real>(damping * std::max(size(0), size(1)));
  }
}

template <class Real>
void FaceSolver<Real>::solve(Vector* minus, Vector* plus) const {
  if (const auto* isotropic = std::get_if<IsotropicFace<Real>>(&waves_)) {
    if (boundary_ == nullptr) {
      isotropic->weld(minus, plus);
    } else {
      isotropic->reflect(minus != nullptr ? minus : plus, minus != nullptr ? 0 : 1, *boundary_);
    }
  } else {
    std::get<CoupledFace<Real>>(waves_).solve(minus, plus);
  }
  if (!mass_fluxes_.empty())
    solve_carried(carries_[0] ? minus : nullptr, carries_[1] ? plus : nullptr);
}

/// A side that carries nothing counts as zero.
template <class Real>
void FaceSolver<Real>::solve_carried(Vector* minus, Vector* plus) const {
  const int vectors = static_cast<int>(mass_fluxes_.size()) / 2;
  const std::array traces{minus, plus};
  for (int f = 0; f < kFluidFields; ++f) {
    for (int v = 0; v < vectors; ++v) {
      const int at = (kFluidTrace + 2 * f) * vectors + v;
      std::array<Pair<Vector>, 2> pairs{{{Vector(0), Vector(0)}, {Vector(0), Vector(0)}}};
      for (int side = 0; side < 2; ++side) {
        if (traces[side] != nullptr) pairs[side] = {traces[side][at], traces[side][at + vectors]};
      }
      carry(mass_fluxes_[f / 3 * vectors + v], pairs[0], pairs[1]);
      for (int side = 0; side < 2; ++side) {
        if (traces[side] == nullptr) continue;
        traces[side][at] = pairs[side].velocity;
        traces[side][at + vectors] = pairs[side].force;
      }
    }
  }
}

std::array<double, kLongestTrace> trace_of(const Medium& medium, const State& q, const Vec3& area) {
  std::array<double, kLongestTrace> trace{};
  const Vec3 force = traction(q, area);
  for (int c = 0; c < 3 && !is_fluid(medium.physics); ++c) {
    trace[2 * c] = q[c];
    trace[2 * c + 1] = force[c];
  }
  if (!has_pressure(medium.physics)) return trace;
  const double* fluid = medium.pores ? &q[kWx] : q.data();
  trace[first_of_fluid_trace(medium.physics)] = fluid[3];
  trace[first_of_fluid_trace(medium.physics) + 1] = dot({fluid[0], fluid[1], fluid[2]}, area);
  for (int f = 0; f < kFluidFields && medium.physics == Physics::kMovingFluid; ++f) {
    trace[kFluidTrace + 2 * f] = fluid[f];
    trace[kFluidTrace + 2 * f + 1] = fluid[f] * carriers_through(medium, area)[f / 3];
  }
  return trace;
}

template class FaceSolver<float>;
template class FaceSolver<double>;

}  // namespace tremula
