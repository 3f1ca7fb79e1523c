// Springs that tie an element's displacement on its faces to that of the hat variables.
//
// The upwind flux resists a jump only as a dashpot does. The velocity's highest mode along an axis
// strains nothing along it, so under a lasting stress it creeps, and carries a source's near field
// along the rows of elements. With the springs the static problem has a stiffness in every mode:
//   F^ = F + s +- Z (v^ - v),        ds/dt = +-k (v^ - v),
// on an upper and a lower face. An exact solution has no jump, so they stay slack, and they only
// store energy. The faces see F + s as the trace.
#pragma once

#include <array>

#include "ader/kernels/batch.hpp"
#include "curvilinear/cell.hpp"

namespace tremula {

template <class Real>
class FaceSprings {
 public:
  using Vector = Lanes<Real>;

  /// An element's `stiffness` is k on its faces across each axis, times its step.
  void add(const Degrees& degrees, int lane, const Vec3& stiffness) {
    degrees_ = degrees;
    if (forces_.empty()) forces_ = LaneArray<Real>(degrees.spring_values());
    for (int axis = 0; axis < 3; ++axis)
      scalars(&stiffness_[axis])[lane] = static_cast<Real>(stiffness[axis]);
  }

  bool has(int lane) const { return scalars(stiffness_.data())[lane] != 0; }
  /// [face][node][component]
  LaneArray<Real>& forces() { return forces_; }
  const LaneArray<Real>& forces() const { return forces_; }

  /// Adds the forces to the traces on the faces whose bits are set.
  void pull(const TraceLayout<Real>& layout, unsigned faces, Vector* traces) const {
    const Vector* force = forces_.data();
    for (int face = 0; face < kFaces && !forces_.empty(); ++face) {
      const int nodes = degrees_.face_nodes(face / 2);
      Vector* trace = traces + layout.start(face);
      for (int node = 0; node < nodes && (faces >> face & 1) != 0; ++node) {
#pragma GCC unroll 3
        for (int c = 0; c < 3; ++c) trace[layout.length * node + 2 * c + 1] += force[3 * node + c];
      }
      force += 3 * nodes;
    }
  }

  /// Makes the fluctuations of a step those of the traces without the springs, and stretches these.
  /// Half of the next step's pull comes now, since the predictor knows nothing of the faces. It
  /// would otherwise find the element out of balance, and radiate that as a force.
  void stretch(const TraceLayout<Real>& layout, Vector* fluctuations) {
    Vector* force = forces_.data();
    for (int face = 0; face < kFaces && !forces_.empty(); ++face) {
      const Vector stiffness = face % 2 == 1 ? stiffness_[face / 2] : -stiffness_[face / 2];
      Vector* pairs = fluctuations + layout.start(face);
      for (int left = degrees_.face_nodes(face / 2); left > 0; --left) {
#pragma GCC unroll 3
        for (int c = 0; c < 3; ++c) {
          const Vector gain = stiffness * pairs[2 * c];
          pairs[2 * c + 1] += fma(Vector(0.5), gain, force[c]);
          force[c] += gain;
        }
        pairs += layout.length;
        force += 3;
      }
    }
  }

 private:
  Degrees degrees_;
  std::array<Vector, 3> stiffness_{Vector(0), Vector(0), Vector(0)};
  LaneArray<Real> forces_;
};

}  // namespace tremula
