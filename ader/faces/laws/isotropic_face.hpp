#pragma once

#include <vector>

#include "ader/elements/lanes.hpp"
#include "ader/elements/medium_mesh.hpp"
#include "riemann/hat_variables.hpp"

namespace tremula {

/// A face between two isotropic solids or two fluids, or the boundary of one, with the face's nodes
/// in the lanes. A fluid's one pair has the form of a solid's normal component, with the admittance
/// for the impedance.
template <class Real>
class IsotropicFace {
 public:
  using Vector = Lanes<Real>;

  static bool suits(const ContactSamples& samples) {
    const MediumTraits& minus = traits_of(samples.media[0][0].physics);
    const MediumTraits& plus = traits_of(samples.media[1][0].physics);
    return minus.is_isotropic && plus.is_isotropic && minus.has_frame == plus.has_frame;
  }

  IsotropicFace(int axis, const ContactSamples& samples, const Scheme& scheme,
                const Boundary* boundary)
      : boundary_(boundary),
        is_fluid_(is_fluid(samples.media[0][0].physics)),
        axis_(is_fluid_ ? 0 : axis),
        vectors_(vectors_for<Real>(samples.nodes)),
        damping_(static_cast<Real>(scheme.damping())) {
    const auto impedances = [&](std::size_t node) {
      const double area = norm(samples.area_vectors[node]);
      std::array<Real, 4> z{};
      for (int side = 0; side < 2; ++side) {
        const Medium& medium = samples.media[side][node];
        z[side] = is_fluid_ ? area / (medium.rho * medium.vp) : area * medium.rho * medium.vp;
        z[2 + side] =
            is_fluid_ || scheme.flux == Flux::kPenalty ? z[side] : area * medium.rho * medium.vs;
      }
      return z;
    };
    uniform_ = impedances(0);
    if (samples.area_vectors.size() == 1) return;
    varying_.resize(vectors_);
    for (int i = 0; i < vectors_ * kWidth<Real>; ++i) {
      const int node = i < samples.nodes ? i : 0;
      Nodes& nodes = varying_[i / kWidth<Real>];
      const std::array<Real, 4> z = impedances(node);
      const Vec3& area = samples.area_vectors[node];
      const double length = norm(area);
      for (int c = 0; c < 4; ++c) scalars(&nodes.impedances[c])[i % kWidth<Real>] = z[c];
      for (int c = 0; c < 3; ++c) scalars(&nodes.normal[c])[i % kWidth<Real>] = area[c] / length;
    }
  }

  void solve(Vector* minus, Vector* plus) const {
    if (boundary_ != nullptr)
      return reflect(minus != nullptr ? minus : plus, minus != nullptr ? 0 : 1, *boundary_);
    apply(
        [damping = Vector(damping_)](const auto& z, int wave) {
          return Welded<Vector>{Vector(z[2 * wave]), Vector(z[2 * wave + 1]), damping};
        },
        minus, plus);
  }

 private:
  void reflect(Vector* trace, int side, const Boundary& boundary) const {
    const Vector sign(side == 0 ? 1 : -1);
    // Pressure is reflected with the sign opposite to velocity's.
    const std::array<Real, 2> gamma{
        static_cast<Real>(is_fluid_ ? -boundary.normal : boundary.normal),
        static_cast<Real>(boundary.tangential)};
    apply(
        [&](const auto& z, int wave) {
          return Reflecting<Vector>{sign * Vector(z[2 * wave]), Vector(gamma[wave]),
                                    Vector(std::abs(gamma[wave]) == 1 ? damping_ : 1)};
        },
        trace);
  }

  /// Impedances are in the order P minus, P plus, S minus, S plus.
  struct Nodes {
    std::array<Vector, 4> impedances;
    std::array<Vector, 3> normal;
  };

  [[gnu::always_inline]] Pair<Vector> load(const Vector* trace, int c, int v) const {
    return {trace[2 * c * vectors_ + v], trace[(2 * c + 1) * vectors_ + v]};
  }
  [[gnu::always_inline]] void store(Vector* trace, int c, int v, const Pair<Vector>& pair) const {
    trace[2 * c * vectors_ + v] = pair.velocity;
    trace[(2 * c + 1) * vectors_ + v] = pair.force;
  }

  /// `condition(impedances, wave)` makes the condition for P waves (0) or S waves (1).
  template <class Condition, class... Pointer>
  [[gnu::flatten]] void apply(const Condition& condition, Pointer... traces) const {
    const auto solve_pair = [&](const auto& along, int c, int v) {
      [&](auto... pairs) {
        along(pairs...);
        (store(traces, c, v, pairs), ...);
      }(load(traces, c, v)...);
    };
    if (varying_.empty()) {
      const std::array conditions{condition(uniform_, 0), condition(uniform_, 1)};
      for (int c = 0; c < (is_fluid_ ? 1 : 3); ++c) {
        const auto along = conditions[c == axis_ ? 0 : 1];
        for (int v = 0; v < vectors_; ++v) solve_pair(along, c, v);
      }
      return;
    }
    for (int v = 0; v < vectors_; ++v) {
      const Nodes& nodes = varying_[v];
      if (is_fluid_) {
        solve_pair(condition(nodes.impedances, 0), 0, v);
        continue;
      }
      [&](auto... sides) {
        solve_isotropic(nodes.normal, condition(nodes.impedances, 0),
                        condition(nodes.impedances, 1), sides...);
        for (int c = 0; c < 3; ++c) (store(traces, c, v, sides[c]), ...);
      }(Trace<Vector>{load(traces, 0, v), load(traces, 1, v), load(traces, 2, v)}...);
    }
  }

  const Boundary* boundary_;
  bool is_fluid_;
  int axis_;
  int vectors_;
  Real damping_;
  std::array<Real, 4> uniform_{};
  std::vector<Nodes> varying_;
};

}  // namespace tremula
