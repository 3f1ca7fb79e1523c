// The error that an element leaves of a source's near field at a receiver.
//
// By reciprocity it is the product of the errors in two fields: the source's, and that of a force
// at the receiver. Each has a pole, and falls along each axis with the Bernstein ellipse that
// reaches it.
#pragma once

#include "amr/meshing/wave_load.hpp"
#include "physics/sources/source_shape.hpp"

namespace tremula {

class NearField {
 public:
  NearField(const Model& model, const std::vector<SourceShape>& shapes, const Extent& extent);

  /// Relative to the signal, at that degree.
  double horizontal_error(int degree) const {
    return error(degree, std::min(rates_[0], rates_[1]));
  }
  double vertical_error(int degree) const { return error(degree, rates_[2]); }

 private:
  double error(int degree, double rate) const;

  Vec3 rates_{kHuge, kHuge, kHuge};  ///< of the product's convergence along each axis
  double weakness_ = 1;              ///< of the signal
};

/// The logarithm of the Bernstein ellipse around an interval, through a pole beyond its end.
double convergence_rate(double distance, double size);

}  // namespace tremula
