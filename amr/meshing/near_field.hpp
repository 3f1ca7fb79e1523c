// The error that an element leaves of a source's near field at a receiver.
//
// By reciprocity it is the product of the errors in two fields: the source's, and that of a force
// at the receiver. Each has a pole, and falls with the Bernstein ellipse that reaches it.
#pragma once

#include "amr/meshing/wave_load.hpp"
#include "physics/sources/source_shape.hpp"

namespace tremula {

class NearField {
 public:
  NearField(const Model& model, const std::vector<SourceShape>& shapes, const Extent& extent);

  /// Relative to the signal, along an axis of that degree and size.
  double error(int degree, double size) const;

 private:
  double from_source_ = kHuge;
  double from_receiver_ = kHuge;
  double weakness_ = 1;  ///< of the signal
};

/// The logarithm of the Bernstein ellipse around an interval, through a pole beyond its end.
double convergence_rate(double distance, double size);

}  // namespace tremula
