#pragma once

#include <algorithm>
#include <vector>

#include "ader/elements/medium_mesh.hpp"
#include "riemann/hat_variables.hpp"
#include "support/lanes.hpp"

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
    impedances_.resize(vectors_);
    const bool is_oblique =
        !is_fluid_ && std::ranges::any_of(samples.area_vectors, [&](const Vec3& a) {
          return a[(axis + 1) % 3] != 0 || a[(axis + 2) % 3] != 0;
        });
    normals_.resize(is_oblique ? vectors_ : 0);
    for (int i = 0; i < vectors_ * kWidth<Real>; ++i) {
      const int node = i < samples.nodes ? i : 0;
      const auto [v, lane] = std::div(i, kWidth<Real>);
      const std::array<Real, 4> z = impedances(node);
      const Vec3& area = samples.area_vectors[node];
      for (int c = 0; c < 4; ++c) scalars(&impedances_[v][c])[lane] = z[c];
      for (int c = 0; c < 3 && is_oblique; ++c)
        scalars(&normals_[v][c])[lane] = area[c] / norm(area);
    }
  }

  void solve(Vector* minus, Vector* plus) const {
    if (boundary_ != nullptr)
      return reflect(minus != nullptr ? minus : plus, minus != nullptr ? 0 : 1, *boundary_);
    apply(
        [damping = Vector(damping_)](const auto& z, int wave) {
          return Welded<Vector>{Vector(z[2 * wave]), Vector(z[2 * wave + 1]), damping};
        },
        BothSides{minus, plus, vectors_});
  }

  void prefetch() const {
    tremula::prefetch(impedances_.data(), impedances_.size());
    tremula::prefetch(normals_.data(), normals_.size());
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
        OneSide{trace, vectors_});
  }

  // These two load what a condition takes, and store what it gives.
  struct OneSide {
    Vector* trace;
    std::ptrdiff_t vectors;

    Pair<Vector> load(int c, int v) const {
      return {trace[2 * c * vectors + v], trace[(2 * c + 1) * vectors + v]};
    }
    void store(int c, int v, const Pair<Vector>& /*loaded*/, const Pair<Vector>& pair) const {
      trace[2 * c * vectors + v] = pair.velocity;
      trace[(2 * c + 1) * vectors + v] = pair.force;
    }
  };
  struct BothSides {
    Vector* minus;
    Vector* plus;
    std::ptrdiff_t vectors;

    Pair<Vector> load(int c, int v) const {
      const Pair<Vector> lower = OneSide{minus, vectors}.load(c, v);
      const Pair<Vector> upper = OneSide{plus, vectors}.load(c, v);
      return {upper.velocity - lower.velocity, upper.force - lower.force};
    }
    void store(int c, int v, const Pair<Vector>& jump, const Pair<Vector>& pair) const {
      OneSide{minus, vectors}.store(c, v, jump, pair);
      OneSide{plus, vectors}.store(c, v, jump,
                                   {pair.velocity - jump.velocity, pair.force - jump.force});
    }
  };

  /// `condition(impedances, wave)` makes the condition for P waves (0) or S waves (1).
  template <class Condition, class Sides>
  [[gnu::flatten]] void apply(const Condition& condition, const Sides sides) const {
    const auto solve_pair = [&](const auto& law, int c, int v) {
      const Pair<Vector> loaded = sides.load(c, v);
      Pair<Vector> pair = loaded;
      law(pair);
      sides.store(c, v, loaded, pair);
    };
    const int vectors = vectors_;
    const std::array axes{axis_, (axis_ + 1) % 3, (axis_ + 2) % 3};
    const bool has_shear = !is_fluid_;
    const auto solve_aligned = [&](const auto& along, const auto& across, int v) {
      solve_pair(along, axes[0], v);
      if (!has_shear) return;
      solve_pair(across, axes[1], v);
      solve_pair(across, axes[2], v);
    };
    const std::array<Vector, 4>* z = impedances_.data();
    if (impedances_.empty()) {
      const auto along = condition(uniform_, 0);
      const auto across = condition(uniform_, 1);
      for (int v = 0; v < vectors; ++v) solve_aligned(along, across, v);
    } else if (normals_.empty()) {
      for (int v = 0; v < vectors; ++v) solve_aligned(condition(z[v], 0), condition(z[v], 1), v);
    } else {
      const std::array<Vector, 3>* normals = normals_.data();
      for (int v = 0; v < vectors; ++v) {
        const Trace<Vector> loaded{sides.load(0, v), sides.load(1, v), sides.load(2, v)};
        Trace<Vector> trace = loaded;
        solve_isotropic(normals[v], condition(z[v], 0), condition(z[v], 1), trace);
#pragma GCC unroll 3
        for (int c = 0; c < 3; ++c) sides.store(c, v, loaded[c], trace[c]);
      }
    }
  }

  const Boundary* boundary_;
  bool is_fluid_;
  int axis_;
  int vectors_;
  Real damping_;
  std::array<Real, 4> uniform_{};  ///< the impedances of P minus, P plus, S minus and S plus
  std::vector<std::array<Vector, 4>> impedances_;  ///< likewise; empty if they do not vary
  std::vector<std::array<Vector, 3>> normals_;     ///< empty if they lie along the axis
};

}  // namespace tremula
