// What is measured of the elements of a batch. Squares of the fields may lie outside single
// precision, so each is taken in units of its element's largest velocity.
#pragma once

#include <array>

#include "ader/kernels/batch.hpp"
#include "ader/solver.hpp"

namespace tremula {

/// In joules. Of `unknowns`, which have the batch's parts, the velocities may count alone.
template <class Real>
std::array<double, kWidth<Real>> batch_energies(const Batch<Real>& batch,
                                                const Unknowns<Real>& unknowns,
                                                const ElementBasis& basis,
                                                bool only_kinetic = false);

template <class Real>
std::array<ModeContent, kWidth<Real>> batch_mode_contents(const Batch<Real>& batch,
                                                          const ElementBasis& basis);

}  // namespace tremula
