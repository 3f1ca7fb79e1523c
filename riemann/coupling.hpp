// Hat variables between any two media, or at any boundary, as two matrices.
//
// Stack the face's velocities u of both sides, and the forces g that act on each from outside. A
// physical condition confines u^ to the columns of a matrix N, and lets g^ do no work on them but
// against a resistance R. With the outgoing characteristics kept, g^ - g = Z (u^ - u), that gives
//   u^ = S (Z u - g),        S = N (N^T (Z + R) N)^-1 N^T.
//
// A side's velocities are v if it has a frame, and then the volume flux through the area vector if
// it holds a fluid. Its forces are sigma a, and -p.
#pragma once

#include "physics/model.hpp"

namespace tremula {

struct Coupling {
  Matrix impedance;      ///< Z, with a block for each side
  Matrix response;       ///< S
  bool resists = false;  ///< R is not 0, so the face needs the upwind flux
};

/// Ye's penalty flux is the one that takes the P waves' impedance for every component.
enum class Impedances { kExact, kOfPWaves };

Coupling couple(const Medium& minus, const Medium& plus, const Vec3& area, Impedances impedances);

Coupling bound(const Medium& medium, const Boundary& boundary, const Vec3& area,
               Impedances impedances);

}  // namespace tremula
