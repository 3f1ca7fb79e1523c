#pragma once

#include <memory>

#include "ader/kernels/batch.hpp"
#include "curvilinear/sbp_operator.hpp"

namespace tremula {

/// The loops whose lengths depend on the degree.
///
/// A batch's traces are [face][trace field][face node], one element in each lane, with the nodes
/// of a face padded to whole vectors. A single face's trace is [trace field][face node].
template <class Real>
class Kernels {
 public:
  using Vector = Lanes<Real>;

  virtual ~Kernels() = default;

  /// Applies the element-local operator.
  virtual void stage(const Stage<Real>& stage) const = 0;
  /// Adds scale times the face terms of the fluctuations, hat minus trace, to `target`.
  virtual void lift(const Batch<Real>& batch, const Vector* fluctuations, Real scale,
                    Unknowns<Real>& target) const = 0;

  /// A trace of that length on a quarter of a hanging face:  I f and I F / 4 for each pair.
  virtual void to_quarter(const Vector* coarse, int length, int quarter, Vector* fine) const = 0;
  /// The adjoint: adds R f / 4 and R F to `coarse`.
  virtual void add_from_quarter(const Vector* fine, int length, int quarter,
                                Vector* coarse) const = 0;
};

template <class Real>
std::unique_ptr<Kernels<Real>> make_kernels(const SbpOperator& sbp);

}  // namespace tremula
