// Hat variables at one face node: the velocity v^ and force F^ = sigma^ a that keep each side's
// outgoing characteristics and meet the physical condition on the face.
//
// The normal points from side minus to side plus, and impedances carry the area element. The
// functions replace a trace with its fluctuation (v^ - v, F^ - F), for scalars and SIMD vectors.
// Each side loses the energy (v^ - v)^T Z (v^ - v).
#pragma once

#include <array>
#include <cmath>

namespace tremula {

/// One component of a trace.
template <class Number>
struct Pair {
  Number velocity;
  Number force;
};

template <class Number>
using Trace = std::array<Pair<Number>, 3>;

// `damping` weighs the penalty on the jumps: 1 is the upwind flux, and 0 the central one, which
// loses no energy.

/// Continuous velocity and force:  v^ = (Z- v- + Z+ v+ + damping (F+ - F-)) / (Z- + Z+).
template <class Number>
struct Welded {
  Number z_minus;
  Number z_plus;
  Number damping = Number(1);
  Number inverse_sum = Number(1) / (z_minus + z_plus);

  /// Turns the jump, plus less minus, into the fluctuation of side minus. That of side plus is this
  /// less the jump.
  void operator()(Pair<Number>& jump) const {
    using std::fma;
    const Number push = z_plus * jump.velocity;
    jump = {fma(damping, jump.force, push) * inverse_sum,
            fma(damping, push, jump.force) * (z_minus * inverse_sum)};
  }
};

/// A boundary that reflects velocity by gamma:  v^ = (1 + gamma) (v - damping F / z) / 2.
/// z is the impedance seen from side minus, and its negative seen from side plus.
template <class Number>
struct Reflecting {
  Number z;
  Number gamma;
  Number damping = Number(1);
  Number inverse_z = Number(1) / z;

  void operator()(Pair<Number>& side) const {
    const Number held = (gamma - Number(1)) * Number(0.5) * side.velocity;
    const Number freed = (gamma + Number(1)) * Number(0.5) * side.force;
    side.velocity = held - damping * inverse_z * freed;
    side.force = damping * z * held - freed;
  }
};

/// A field f that a flow carries, in the skew-symmetric form. Its "velocity" is f, and its "force"
/// is -f / 2 times the flux of mass through the face. With z half that flux's size this is upwind.
template <class Number>
void carry(Number z, Pair<Number>& minus, Pair<Number>& plus) {
  const Number jump = plus.velocity - minus.velocity;
  const Number half_force_jump = (plus.force - minus.force) * Number(0.5);
  minus = {jump * Number(0.5), z * jump + half_force_jump};
  plus = {-minus.velocity, z * jump - half_force_jump};
}

/// Applies one condition to the normal part of the traces, and another to the rest. That is the
/// isotropic impedance Z = Z_p n n^T + Z_s (I - n n^T), with no basis of tangents.
template <class Number, class Condition>
void solve_isotropic(const std::array<Number, 3>& normal, const Condition& along,
                     const Condition& across, Trace<Number>& trace) {
  using std::fma;
  Pair<Number> part{Number(0), Number(0)};
#pragma GCC unroll 3
  for (int i = 0; i < 3; ++i)
    part = {fma(normal[i], trace[i].velocity, part.velocity),
            fma(normal[i], trace[i].force, part.force)};
  Pair<Number> as_shear = part;
  along(part);
  across(as_shear);
  part = {part.velocity - as_shear.velocity, part.force - as_shear.force};
#pragma GCC unroll 3
  for (int i = 0; i < 3; ++i) {
    across(trace[i]);
    trace[i] = {fma(normal[i], part.velocity, trace[i].velocity),
                fma(normal[i], part.force, trace[i].force)};
  }
}

}  // namespace tremula
