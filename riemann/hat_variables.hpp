// Hat variables at one face node: the velocity v^ and force F^ = sigma^ a that keep each side's
// outgoing characteristics and meet the physical condition on the face.
//
// The normal points from side minus to side plus, and impedances carry the area element. The
// functions replace a trace with its fluctuation (v^ - v, F^ - F), for scalars and SIMD vectors.
// Each side loses the energy (v^ - v)^T Z (v^ - v).
#pragma once

#include <array>

namespace tremula {

/// One component of a trace.
template <class Number>
struct Pair {
  Number velocity;
  Number force;
};

template <class Number>
using Trace = std::array<Pair<Number>, 3>;

/// Continuous velocity and force:  v^ = (Z- v- + Z+ v+ + F+ - F-) / (Z- + Z+).
template <class Number>
struct Welded {
  Number z_minus;
  Number z_plus;
  Number inverse_sum = Number(1) / (z_minus + z_plus);

  void operator()(Pair<Number>& minus, Pair<Number>& plus) const {
    const Number velocity_jump = plus.velocity - minus.velocity;
    minus.velocity = (z_plus * velocity_jump + (plus.force - minus.force)) * inverse_sum;
    plus.velocity = minus.velocity - velocity_jump;
    minus.force = z_minus * minus.velocity;
    plus.force = -z_plus * plus.velocity;
  }
};

/// A boundary that reflects velocity by gamma:  v^ = (1 + gamma) (v - F / z) / 2.
/// z is the impedance seen from side minus, and its negative seen from side plus.
template <class Number>
struct Reflecting {
  Number z;
  Number gamma;
  Number inverse_z = Number(1) / z;

  void operator()(Pair<Number>& side) const {
    side.velocity =
        ((gamma - Number(1)) * side.velocity - (gamma + Number(1)) * inverse_z * side.force) *
        Number(0.5);
    side.force = z * side.velocity;
  }
};

/// Removes the part of a trace that lies along a unit normal, and returns it.
template <class Number>
Pair<Number> split_normal(const std::array<Number, 3>& normal, Trace<Number>& trace) {
  Pair<Number> part{Number(0), Number(0)};
  for (int i = 0; i < 3; ++i) {
    part.velocity += normal[i] * trace[i].velocity;
    part.force += normal[i] * trace[i].force;
  }
  for (int i = 0; i < 3; ++i) {
    trace[i].velocity -= normal[i] * part.velocity;
    trace[i].force -= normal[i] * part.force;
  }
  return part;
}

/// Applies one condition to the normal part of the traces, and another to the rest. That is the
/// isotropic impedance Z = Z_p n n^T + Z_s (I - n n^T), with no basis of tangents.
template <class Number, class Condition, class... Sides>
void solve_isotropic(const std::array<Number, 3>& normal, const Condition& along,
                     const Condition& across, Sides&... sides) {
  [&](auto... parts) {
    along(parts...);
    for (int i = 0; i < 3; ++i) {
      across(sides[i]...);
      ((sides[i].velocity += normal[i] * parts.velocity), ...);
      ((sides[i].force += normal[i] * parts.force), ...);
    }
  }(split_normal(normal, sides)...);
}

}  // namespace tremula
