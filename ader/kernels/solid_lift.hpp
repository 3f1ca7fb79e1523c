#pragma once

#include "ader/kernels/dither.hpp"
#include "ader/kernels/kernels.hpp"

namespace tremula {

/// Does what `Kernels::lift` does, for an isotropic solid and faster: all constant factors are
/// taken into the weights of the faces.
template <class Real>
void lift_solid(const Kernels<Real>& kernels, const Lanes<Real>* fluctuations, Real scale,
                Dither<Real> dither, Batch<Real>& batch);

}  // namespace tremula
