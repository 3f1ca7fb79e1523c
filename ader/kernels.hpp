#pragma once

#include <memory>

#include "ader/batch.hpp"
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

  /// out = batch.unknowns + scale * D in, with D the element-local operator. Any two of the three
  /// may be the same. Unless `traces` is null it receives those of `in`.
  virtual void stage(const Batch<Real>& batch, const Unknowns<Real>& in, Unknowns<Real>& out,
                     Real scale, Vector* traces) const = 0;

  /// Adds scale times the face terms of the fluctuations (v^ - v, F^ - F) to the unknowns.
  virtual void lift(Batch<Real>& batch, const Vector* fluctuations, Vector scale) const = 0;

  /// The trace on a quarter of a hanging face:  I v and I F / 4.
  virtual void to_quarter(const Vector* coarse, int quarter, Vector* fine) const = 0;

  /// The adjoint: adds R v / 4 and R F to `coarse`.
  virtual void add_from_quarter(const Vector* fine, int quarter, Vector* coarse) const = 0;
};

template <class Real>
std::unique_ptr<Kernels<Real>> make_kernels(const SbpOperator& sbp);

}  // namespace tremula
