#pragma once

#include "ader/elements/medium_mesh.hpp"
#include "physics/media/moving_fluid.hpp"
#include "riemann/hat_variables.hpp"
#include "support/lanes.hpp"

namespace tremula {

/// The upwind flux of the fields that a flow carries, beside that of the waves. A side that carries
/// nothing counts as zero.
template <class Real>
class AdvectedFace {
 public:
  using Vector = Lanes<Real>;

  AdvectedFace(const ContactSamples& samples, const Scheme& scheme, const Boundary* boundary) {
    for (int side = 0; side < 2; ++side)
      carries_[side] = traits_of(samples.media[side][0].physics).is_carried;
    if (!carries_[0] && !carries_[1]) return;
    const int nodes = padded<Real>(samples.nodes);
    // Only between two moving fluids may the flux be central: elsewhere what leaves is lost.
    const double damping = boundary == nullptr && carries_[0] && carries_[1] ? scheme.damping() : 1;
    mass_fluxes_ = LaneArray<Real>(2 * nodes / kWidth<Real>);
    for (int i = 0; i < 2 * nodes; ++i) {
      const int node = i % nodes < std::ssize(samples.area_vectors) ? i % nodes : 0;
      const auto size = [&](int side) {
        const Medium& medium = samples.media[side][node];
        return std::abs(
            carriers_of(medium, dot(medium.flow, samples.area_vectors[node]))[i / nodes]);
      };
      scalars(mass_fluxes_.data())[i] = static_cast<Real>(damping * std::max(size(0), size(1)));
    }
  }

  void solve(Vector* minus, Vector* plus) const {
    if (mass_fluxes_.empty()) return;
    const std::array traces{carries_[0] ? minus : nullptr, carries_[1] ? plus : nullptr};
    const int vectors = static_cast<int>(mass_fluxes_.size()) / 2;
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

 private:
  std::array<bool, 2> carries_{};
  LaneArray<Real> mass_fluxes_;  ///< the z of `carry`, for v and then for p
};

}  // namespace tremula
