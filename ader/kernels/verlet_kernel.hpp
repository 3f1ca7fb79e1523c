// The local predictor of an isotropic solid in Verlet's form, which works in place:
//   v += dt/2 D sigma,      sigma += dt D v,      v += dt/2 D sigma.
// It is of second order, and applies the operator one and a half times where Horner's form takes
// three. The mean over the step is the middle v, and the mean of the first and the last sigma.
#pragma once

#include "ader/kernels/dither.hpp"
#include "ader/kernels/kernels.hpp"
#include "ader/kernels/solid_nodes.hpp"

namespace tremula {

template <class Real>
class VerletKernel {
 public:
  using Vector = Lanes<Real>;

  /// `start` receives the traces of the forces, and those of the velocities on the faces whose bits
  /// are set in `halved`. `mean` receives all of the step's.
  VerletKernel(const Kernels<Real>& kernels, Batch<Real>& batch, Real step, Dither<Real> dither,
               unsigned halved, Vector* start, Vector* mean, const Lookahead& lookahead);

  void first_kick();
  void drift();
  void last_kick();

 private:
  enum class Move { kFirstKick, kDrift, kLastKick };
  /// [node][component] along each axis, from the first node of a plane on.
  using PlaneSlopes = std::array<const Vector*, 3>;

  void move(Move move);
  void take_forces(Vector* forces) const;
  Sweep<Real> sweep_for(Move move, int axis, Vector* slopes);
  template <Geometry Shape>
  void kick_plane(int k, const PlaneSlopes& slopes);
  template <Geometry Shape, bool Lossy>
  void drift_plane(int k, const PlaneSlopes& slopes);

  const LineKernels<Real>& horizontal_;
  const LineKernels<Real>& vertical_;
  Batch<Real>& batch_;
  Real step_;
  Dither<Real> dither_;
  unsigned halved_;
  Vector* start_;
  Vector* mean_;
  Lookahead lookahead_;
  std::array<std::array<Absorption<Real>, kMaxDegree + 1>, 3> absorption_;
};

}  // namespace tremula
