#include "ader/kernels/solid_lift.hpp"

#include "ader/kernels/solid_nodes.hpp"

namespace tremula {

/// The faces across one axis.
template <class Real>
struct FacePair {
  /// A node's shares of the lower and the upper face's velocity, and then of their forces.
  using Shares = std::array<Lanes<Real>, 4>;

  const Lanes<Real>* lower;
  std::ptrdiff_t size;
  std::array<Shares, kMaxDegree + 1> shares;
};

namespace {

template <class Real, Geometry Shape, bool Lossy>
[[gnu::noinline]] void lift_plane(const std::array<FacePair<Real>, 3>& faces, int k, Real height,
                                  Dither<Real> dither, Batch<Real>& batch) {
  using Vector = Lanes<Real>;
  const int n = batch.size;
  SolidNodes<Real, Shape, Lossy> nodes(batch, k, height, 0, dither);
  const std::array sizes{faces[0].size, faces[1].size, faces[2].size};
  std::array own{faces[0].lower + kFrameTrace * k * n, faces[1].lower + kFrameTrace * k * n,
                 faces[2].lower};
  for (int j = 0; j < n; ++j, own[0] += kFrameTrace, own[1] -= kFrameTrace * n) {
    for (int i = 0; i < n; ++i, own[1] += kFrameTrace, own[2] += kFrameTrace, nodes.advance()) {
      const std::array shares{faces[0].shares[i].data(), faces[1].shares[j].data(),
                              faces[2].shares[k].data()};
      std::array<Vector, 3> impulse{Vector(0), Vector(0), Vector(0)};
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
#pragma GCC unroll 3
        for (int c = 0; c < 3; ++c)
          impulse[c] = fma(shares[axis][2], own[axis][2 * c + 1],
                           fma(shares[axis][3], own[axis][sizes[axis] + 2 * c + 1], impulse[c]));
      }
      nodes.push(impulse);
      std::array<std::array<Vector, 3>, 3> slope;
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
#pragma GCC unroll 3
        for (int c = 0; c < 3; ++c)
          slope[c][axis] = fma(shares[axis][0], own[axis][2 * c],
                               shares[axis][1] * own[axis][sizes[axis] + 2 * c]);
      }
      nodes.strain(slope);
    }
  }
}

/// The face terms are part of the derivatives, so the absorbing layer remembers them too.
template <class Real>
[[gnu::noinline]] void remember_faces(const FacePair<Real>& faces, int axis, Batch<Real>& batch) {
  using Vector = Lanes<Real>;
  const Degrees& degrees = batch.kind.degrees;
  const int inner = degrees.stride(axis);
  const int length = degrees.line_nodes(axis);
  const std::ptrdiff_t size = faces.size;
  std::array<typename FacePair<Real>::Shares, kMaxDegree + 1> gains;
  for (int i = 0; i < length; ++i) {
    const Vector gain = batch.damping[axis][i] / batch.inverse_size[axis];
    for (int c = 0; c < 4; ++c) gains[i][c] = gain * faces.shares[i][c];
  }
  Vector* memory = batch.unknowns[kFrameMemory + axis].data();
  for (int outer = 0, lines = degrees.face_nodes(axis); outer < lines; outer += inner) {
    for (int i = 0; i < length; ++i) {
      const typename FacePair<Real>::Shares gain = gains[i];
      const Vector* own = faces.lower + kFrameTrace * outer;
      for (int left = inner; left > 0; --left, own += kFrameTrace, memory += kFrameTrace) {
#pragma GCC unroll 6
        for (int c = 0; c < kFrameTrace; ++c)
          memory[c] =
              fma(gain[c % 2 * 2], own[c], fma(gain[c % 2 * 2 + 1], own[size + c], memory[c]));
      }
    }
  }
}

}  // namespace

template <class Real>
void lift_solid(const Kernels<Real>& kernels, const Lanes<Real>* fluctuations, Real scale,
                Dither<Real> dither, Batch<Real>& batch) {
  using Vector = Lanes<Real>;
  std::array<FacePair<Real>, 3> faces;
  for (int axis = 0; axis < 3; ++axis) {
    FacePair<Real>& pair = faces[axis];
    pair.lower = fluctuations + batch.trace_layout.start(2 * axis);
    pair.size = batch.trace_layout.size(2 * axis);
    const auto& lifts = kernels.of_degree(batch.kind.degrees.along(axis)).weights().lift;
    const Vector inverse_area = Real(1) / batch.area[axis];
    const bool is_damped = !batch.damping[axis].empty();
    for (std::size_t i = 0; i < lifts.size(); ++i) {
      const Vector factor = scale * batch.inverse_size[axis] *
                            (is_damped ? batch.inverse_stretch[axis][i] : Vector(1));
      for (int side = 0; side < 2; ++side) {
        pair.shares[i][side] = factor * lifts[i][side];
        pair.shares[i][2 + side] = pair.shares[i][side] * inverse_area;
      }
    }
    if (is_damped) remember_faces(pair, axis, batch);
  }
  const std::vector<Real>& heights = kernels.of_degree(batch.kind.degrees.vertical).weights().nodes;
  for_solid_kind(batch.kind, [&]<Geometry Shape, bool Lossy>() {
    for (int k = 0; k < std::ssize(heights); ++k)
      lift_plane<Real, Shape, Lossy>(faces, k, heights[k], dither, batch);
  });
}

template void lift_solid(const Kernels<float>&, const Lanes<float>*, float, Dither<float>,
                         Batch<float>&);
template void lift_solid(const Kernels<double>&, const Lanes<double>*, double, Dither<double>,
                         Batch<double>&);

}  // namespace tremula
