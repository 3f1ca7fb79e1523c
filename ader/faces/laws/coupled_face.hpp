#pragma once

#include <algorithm>
#include <vector>

#include "ader/elements/medium_mesh.hpp"
#include "riemann/coupling.hpp"
#include "support/lanes.hpp"

namespace tremula {

/// A face of any media, by the matrices of coupling.hpp, with the face's nodes in the lanes.
/// With a = S Z u - u and b = S g, the fluctuations are  a - damping b  and  Z (damping a - b).
template <class Real>
class CoupledFace {
 public:
  using Vector = Lanes<Real>;

  CoupledFace(const Contact& contact, const ContactSamples& samples, const Scheme& scheme,
              const Boundary* boundary)
      : vectors_(vectors_for<Real>(samples.nodes)),
        lanes_(samples.area_vectors.size() == 1 ? 1 : kWidth<Real>) {
    const std::vector<Coupling> couplings = couplings_of(samples, scheme, boundary);
    damping_ = static_cast<Real>(
        std::ranges::any_of(couplings, &Coupling::resists) ? 1 : scheme.damping());
    for (int side = 0; side < 2; ++side) {
      if (boundary != nullptr && contact.element[side] == Contact::kNone) continue;
      const Physics physics = samples.media[side][0].physics;
      sizes_[side] = first_of_fluid_trace(physics) / 2 + (has_pressure(physics) ? 1 : 0);
      fluid_pairs_[side] = has_pressure(physics) ? sizes_[side] - 1 : -1;
    }
    const int size = sizes_[0] + sizes_[1];
    per_node_ = size * size + sizes_[0] * sizes_[0] + sizes_[1] * sizes_[1];
    const int nodes = lanes_ == 1 ? 1 : vectors_ * lanes_;
    entries_.resize(per_node_ * nodes);
    for (int node = 0; node < nodes; ++node) {
      const Coupling& coupling = couplings[node < std::ssize(couplings) ? node : 0];
      int at = node / lanes_ * per_node_ * lanes_ + node % lanes_;
      const auto add = [&](const Matrix& matrix, int first, int count) {
        for (int i = 0; i < count * count; ++i, at += lanes_)
          entries_[at] = static_cast<Real>(matrix(first + i / count, first + i % count));
      };
      add(coupling.response, 0, size);
      add(coupling.impedance, 0, sizes_[0]);
      add(coupling.impedance, sizes_[0], sizes_[1]);
    }
  }

  [[gnu::flatten]] void solve(Vector* minus, Vector* plus) const {
    const auto with_sizes = [&](auto first, auto second) {
      for (int v = 0; v < vectors_; ++v) {
        const Real* entries = &entries_[lanes_ == 1 ? 0 : v * per_node_ * lanes_];
        if (lanes_ == 1) {
          solve_nodes(first, second, {minus, plus}, v, [=](int i) { return Vector(entries[i]); });
        } else {
          solve_nodes(first, second, {minus, plus}, v,
                      [=](int i) { return Vector::load_unaligned(entries + i * kWidth<Real>); });
        }
      }
    };
    // The faces within an anisotropic or porous layer are many, and get loops of known length.
    if (sizes_ == std::array{3, 3}) {
      with_sizes(std::integral_constant<int, 3>(), std::integral_constant<int, 3>());
    } else if (sizes_ == std::array{4, 4}) {
      with_sizes(std::integral_constant<int, 4>(), std::integral_constant<int, 4>());
    } else {
      with_sizes(sizes_[0], sizes_[1]);
    }
  }

 private:
  using Column = std::array<Vector, Matrix::kMost>;

  /// One for all nodes, or one each.
  static std::vector<Coupling> couplings_of(const ContactSamples& samples, const Scheme& scheme,
                                            const Boundary* boundary) {
    const auto& [minus, plus] = samples.media;
    const Impedances impedances =
        scheme.flux == Flux::kPenalty ? Impedances::kOfPWaves : Impedances::kExact;
    std::vector<Coupling> couplings;
    for (std::size_t node = 0; node < samples.area_vectors.size(); ++node) {
      const Vec3& area = samples.area_vectors[node];
      couplings.push_back(boundary != nullptr ? bound(minus[node], *boundary, area, impedances)
                                              : couple(minus[node], plus[node], area, impedances));
    }
    return couplings;
  }

  template <class Size, class Entry>
  void solve_nodes(Size first, Size second, const std::array<Vector*, 2>& traces, int v,
                   const Entry& entry) const {
    const int size = first + second;
    const auto impede = [&](const Column& x, int i) {
      const int start = i < first ? 0 : first;
      const int count = i < first ? first : second;
      const int row = size * size + start * start + (i - start) * count;
      Vector sum(0);
#pragma GCC unroll 4
      for (int j = 0; j < count; ++j) sum = fma(entry(row + j), x[start + j], sum);
      return sum;
    };
    // A fluid's pair has its force first.
    const auto place = [&](int i, int is_force) -> Vector& {
      const int side = i < first ? 0 : 1;
      const int pair = i - side * first;
      return traces[side]
                   [(2 * pair + (pair == fluid_pairs_[side] ? 1 - is_force : is_force)) * vectors_ +
                    v];
    };
    Column u;
    Column g;
    Column pushed;
    for (int i = 0; i < size; ++i) {
      u[i] = place(i, 0);
      g[i] = i < first ? place(i, 1) : -place(i, 1);
    }
    for (int i = 0; i < size; ++i) pushed[i] = impede(u, i);
    const Vector damping(damping_);
    Column yielded;
    for (int i = 0; i < size; ++i) {
      Vector a(0);
      Vector b(0);
#pragma GCC unroll 8
      for (int j = 0; j < size; ++j) {
        a = fma(entry(i * size + j), pushed[j], a);
        b = fma(entry(i * size + j), g[j], b);
      }
      a -= u[i];
      place(i, 0) = fnma(damping, b, a);
      yielded[i] = fms(damping, a, b);
    }
    for (int i = 0; i < size; ++i)
      place(i, 1) = i < first ? impede(yielded, i) : -impede(yielded, i);
  }

  int vectors_;
  int lanes_;  ///< 1 if all nodes share their entries
  Real damping_ = 1;
  std::array<int, 2> sizes_{};
  std::array<int, 2> fluid_pairs_{};
  int per_node_ = 0;
  std::vector<Real> entries_;  ///< [vector][S, Z minus, Z plus][lane]
};

}  // namespace tremula
