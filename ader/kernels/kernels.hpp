#pragma once

#include <array>
#include <memory>

#include "ader/kernels/equations.hpp"
#include "ader/kernels/verlet_sweep.hpp"

namespace tremula {

/// Room for the derivatives of the pairs along one axis, as [node][value]. Along s the nodes go
/// column by column, so that no loop over them depends on the other degree.
template <class Real>
struct AxisSlopes {
  Lanes<Real>* wide;  ///< of a frame, or of what a flow carries
  Lanes<Real>* fluid;
};

/// The loops along lines of one degree. An element takes those of its horizontal degree for q and
/// r, and those of its vertical degree for s, so that no loop is compiled for a pair of degrees.
template <class Real>
class LineKernels {
 public:
  explicit LineKernels(const SbpOperator& sbp) {
    for (int i = 0; i < sbp.size; ++i) {
      weights_.nodes.push_back(static_cast<Real>(sbp.nodes[i]));
      weights_.lift.push_back(
          {static_cast<Real>(sbp.lift[0][i]), static_cast<Real>(sbp.lift[1][i])});
    }
  }
  virtual ~LineKernels() = default;

  const LineWeights<Real>& weights() const { return weights_; }
  virtual void along_s(const Stage<Real>& stage, const AxisSlopes<Real>& slopes) const = 0;
  virtual void stage(const Stage<Real>& stage, const LineKernels& vertical) const = 0;
  virtual void differentiate(int axis, const Sweep<Real>& sweep) const = 0;
  virtual void extrapolate(int axis, const Sweep<Real>& sweep) const = 0;

 private:
  LineWeights<Real> weights_;
};

/// The operator on batches of any degrees.
template <class Real>
class Kernels {
 public:
  using Vector = Lanes<Real>;

  explicit Kernels(NodeSet nodes);

  /// Applies the element-local operator.
  void stage(const Stage<Real>& stage) const;
  /// Adds scale times the face terms of the fluctuations, hat minus trace, to `target`.
  void lift(const Batch<Real>& batch, const Vector* fluctuations, Real scale,
            Unknowns<Real>& target) const;

  const LineKernels<Real>& of_degree(int degree) const;

 private:
  std::array<std::unique_ptr<LineKernels<Real>>, kMaxDegree + 1> lines_;
};

}  // namespace tremula
