#pragma once

#include "ader/kernels/batch.hpp"

namespace tremula {

/// Scales the flow of one batch in time. The faces keep the damping of the full flow, which is at
/// least the upwind one.
template <class Real>
class BatchFlow {
 public:
  void scale(double factor, Batch<Real>& batch) {
    if (carriers_.empty()) {
      carriers_ = batch.carriers;
      gradients_ = batch.flow_gradients;
    }
    const Lanes<Real> gain(static_cast<Real>(factor));
    for (std::size_t i = 0; i < carriers_.size(); ++i) batch.carriers[i] = gain * carriers_[i];
    for (std::size_t i = 0; i < gradients_.size(); ++i)
      batch.flow_gradients[i] = gain * gradients_[i];
  }

 private:
  LaneArray<Real> carriers_;  ///< of the full flow
  LaneArray<Real> gradients_;
};

}  // namespace tremula
