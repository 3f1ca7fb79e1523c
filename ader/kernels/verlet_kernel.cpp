#include "ader/kernels/verlet_kernel.hpp"

namespace tremula {
namespace {

/// The midpoint rule for the memory, as volume_kernel.hpp defines it.
template <class Real>
Absorption<Real> absorption_over(Real span, const Batch<Real>& batch, int axis, int node) {
  using Vector = Lanes<Real>;
  const Vector inverse_stretch = batch.inverse_stretch[axis][node];
  const Vector gain = span / 2 * batch.damping[axis][node] * inverse_stretch;
  const Vector kept = Real(1) / (Real(1) + gain + span / 2 * batch.shift[axis][node]);
  const Vector taken = gain * kept;
  return {{inverse_stretch * (Real(1) - taken), -inverse_stretch * kept},
          {taken + taken, kept + kept - Real(1)}};
}

}  // namespace

template <class Real>
VerletKernel<Real>::VerletKernel(const Kernels<Real>& kernels, Batch<Real>& batch, Real step,
                                 Dither<Real> dither, unsigned halved, Vector* start, Vector* mean,
                                 const Lookahead& lookahead)
    : horizontal_(kernels.of_degree(batch.kind.degrees.horizontal)),
      vertical_(kernels.of_degree(batch.kind.degrees.vertical)),
      batch_(batch),
      step_(step),
      dither_(dither),
      halved_(halved),
      start_(start),
      mean_(mean),
      lookahead_(lookahead) {}

template <class Real>
void VerletKernel<Real>::first_kick() {
  move(Move::kFirstKick);
}
template <class Real>
void VerletKernel<Real>::drift() {
  move(Move::kDrift);
}
template <class Real>
void VerletKernel<Real>::last_kick() {
  move(Move::kLastKick);
}

template <class Real>
Sweep<Real> VerletKernel<Real>::sweep_for(Move move, int axis, Vector* slopes) {
  const bool is_kick = move != Move::kDrift;
  const std::ptrdiff_t trace = batch_.trace_layout.start(2 * axis) + (is_kick ? 1 : 0);
  Sweep<Real> sweep;
  sweep.lines = axis == 2 ? batch_.size * batch_.size : batch_.size;
  sweep.nodes = batch_.unknowns[kFrame].data();
  sweep.fields = is_kick ? kStressRows[axis] : std::array{0, 1, 2};
  if (is_kick && !batch_.columns.empty()) sweep.columns = batch_.columns.data();
  sweep.slopes = slopes;
  sweep.lookahead = &lookahead_;
  sweep.traces = (move == Move::kFirstKick ? start_ : mean_) + trace;
  sweep.face_size = batch_.trace_layout.size(2 * axis);
  sweep.weight = is_kick ? batch_.area[axis] : Vector(1);
  if (move == Move::kLastKick) {
    sweep.earlier = start_ + trace;
    sweep.weight *= Vector(0.5);
  }
  for (int i = 0; i < std::ssize(batch_.damping[axis]); ++i)
    absorption_[axis][i] = absorption_over(is_kick ? step_ / 2 : step_, batch_, axis, i);
  sweep.absorption = absorption_[axis].data();
  if (!batch_.damping[axis].empty())
    sweep.memory = &batch_.unknowns[kFrameMemory + axis][is_kick ? 1 : 0];
  return sweep;
}

/// Of a bent element, through each node's area vectors: [node][axis][component].
template <class Real>
[[gnu::noinline]] void VerletKernel<Real>::take_forces(Vector* forces) const {
  const Vector* q = batch_.unknowns[kFrame].data();
  const Vector* areas = batch_.metrics.data();
  for (int left = batch_.kind.degrees.nodes(); left > 0; --left) {
#pragma GCC unroll 9
    for (int i = 0; i < 9; ++i) {
      const std::array<int, 3>& row = kStressRows[i % 3];
      const Vector* area = areas + (i - i % 3);
      forces[i] = fma(area[0], q[row[0]], fma(area[1], q[row[1]], area[2] * q[row[2]]));
    }
    forces += kSolidFields;
    q += kSolidFields;
    areas += kBentMetrics;
  }
}

/// Derivatives along s are taken for the whole element, and the others for a plane at a time.
template <class Real>
void VerletKernel<Real>::move(Move move) {
  constexpr int kMostOfPlane = 3 * (kMaxDegree + 1) * (kMaxDegree + 1);
  std::array<Vector, kMostOfPlane> along_q;
  std::array<Vector, kMostOfPlane> along_r;
  std::array<Vector, kMostOfPlane*(kMaxDegree + 1)> along_s;
  std::array sweeps{sweep_for(move, 0, along_q.data()), sweep_for(move, 1, along_r.data()),
                    sweep_for(move, 2, along_s.data())};
  std::array<Vector, 3 * std::tuple_size_v<decltype(along_s)>> forces;
  const Vector* const first =
      batch_.kind.is_bent && move != Move::kDrift ? forces.data() : batch_.unknowns[kFrame].data();
  if (first == forces.data()) {
    take_forces(forces.data());
    for (int axis = 0; axis < 3; ++axis) {
      sweeps[axis].nodes = first;
      sweeps[axis].fields = {3 * axis, 3 * axis + 1, 3 * axis + 2};
    }
  }
  const auto run = [&](int axis) {
    const LineKernels<Real>& lines = axis == 2 ? vertical_ : horizontal_;
    lines.differentiate(axis, sweeps[axis]);
    if (move != Move::kFirstKick || (halved_ >> 2 * axis & 3) == 0) return;
    Sweep<Real> of_velocity = sweeps[axis];
    of_velocity.nodes = batch_.unknowns[kFrame].data() + (of_velocity.nodes - first);
    of_velocity.fields = {0, 1, 2};
    --of_velocity.traces;
    lines.extrapolate(axis, of_velocity);
  };
  run(2);
  const int n = batch_.size;
  for (int k = 0; k < batch_.kind.degrees.line_nodes(2); ++k) {
    for (int axis = 0; axis < 2; ++axis) {
      run(axis);
      Sweep<Real>& sweep = sweeps[axis];
      sweep.nodes += kSolidFields * n * n;
      sweep.traces += kFrameTrace * n;
      if (sweep.earlier != nullptr) sweep.earlier += kFrameTrace * n;
      if (sweep.memory != nullptr) sweep.memory += kFrameTrace * n * n;
    }
    const PlaneSlopes slopes{along_q.data(), along_r.data(), &along_s[3 * n * n * k]};
    for_solid_kind(batch_.kind, [&]<Geometry Shape, bool Lossy>() {
      move == Move::kDrift ? drift_plane<Shape, Lossy>(k, slopes) : kick_plane<Shape>(k, slopes);
    });
  }
}

template <class Real>
template <Geometry Shape>
[[gnu::noinline]] void VerletKernel<Real>::kick_plane(int k, const PlaneSlopes& slopes) {
  SolidNodes<Real, Shape, false> nodes(batch_, k, 0, 0, dither_);
  const auto [along_q, along_r, along_s] = slopes;
  const Vector x = step_ / 2 * batch_.inverse_size[0];
  const Vector y = step_ / 2 * batch_.inverse_size[1];
  const Vector z = step_ / 2 * batch_.inverse_size[2];
  for (int at = 0, end = 3 * batch_.size * batch_.size; at < end; at += 3, nodes.advance()) {
    std::array<Vector, 3> impulse;
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c)
      impulse[c] = fma(x, along_q[at + c], fma(y, along_r[at + c], z * along_s[at + c]));
    nodes.push(impulse);
  }
}

template <class Real>
template <Geometry Shape, bool Lossy>
[[gnu::noinline]] void VerletKernel<Real>::drift_plane(int k, const PlaneSlopes& slopes) {
  SolidNodes<Real, Shape, Lossy> nodes(batch_, k, vertical_.weights().nodes[k], step_, dither_);
  const auto [along_q, along_r, along_s] = slopes;
  const Vector x = step_ * batch_.inverse_size[0];
  const Vector y = step_ * batch_.inverse_size[1];
  const Vector z = step_ * batch_.inverse_size[2];
  for (int at = 0, end = 3 * batch_.size * batch_.size; at < end; at += 3, nodes.advance()) {
    std::array<std::array<Vector, 3>, 3> slope;
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c)
      slope[c] = {x * along_q[at + c], y * along_r[at + c], z * along_s[at + c]};
    nodes.strain(slope);
  }
}

template class VerletKernel<float>;
template class VerletKernel<double>;

}  // namespace tremula
