// What a medium's file in ader/media/ gives.
#pragma once

#include "ader/elements/medium_mesh.hpp"
#include "ader/kernels/equations.hpp"
#include "physics/media/medium_law.hpp"

namespace tremula {

/// One element's place in a batch, while that is filled.
template <class Real>
struct BatchLane {
  Batch<Real>& batch;
  int lane;
  const MediumMesh& mesh;
  const Cell& cell;
  const ElementSamples& element;
  Vec3 areas;   ///< as in `Batch::area`
  double step;  ///< of its cluster

  void set(Lanes<Real>& vector, double value) const {
    scalars(&vector)[lane] = static_cast<Real>(value);
  }
  /// Calls `visit(medium, coefficients)` for each node that has its own.
  template <class Visit>
  void for_media(const Visit& visit) const {
    const int nodes = batch.media_stride == 0 ? 1 : batch.kind.degrees.nodes();
    for (int node = 0; node < nodes; ++node)
      visit(element.medium(node), &batch.media[batch.media_stride * node]);
  }
};

template <class Real>
class MediumKernel {
 public:
  using Vector = Lanes<Real>;
  /// In the order of a `State`, with -p at kXx in a fluid.
  using Fields = std::array<Vector, kFields>;

  explicit MediumKernel(const MediumCost& cost) : cost_(cost) {}
  virtual ~MediumKernel() = default;

  const MediumCost& cost() const { return cost_; }
  virtual Equations<Real> equations(const ElementKind& kind) const = 0;
  /// How many it adds to the `Coefficient`s of a node.
  virtual int constants(const Scheme& /*scheme*/) const { return 0; }
  /// Make room for, and fill, what the equations need beside the `Coefficient`s.
  virtual void allocate(Batch<Real>& /*batch*/, const Scheme& /*scheme*/) const {}
  virtual void fill(const BatchLane<Real>& /*lane*/) const {}
  /// Twice the energy density, at a node with those coefficients.
  virtual Vector twice_the_energy(const Batch<Real>& batch, const Vector* coefficients,
                                  const Fields& q) const = 0;

 protected:
  /// rho |v|^2
  static Vector twice_the_kinetic(const Vector* coefficients, const Fields& q) {
    const Vector rho = Vector(1) / coefficients[kInverseRho];
    Vector sum(0);
    for (int c = 0; c < 3; ++c) sum += rho * q[c] * q[c];
    return sum;
  }

 private:
  MediumCost cost_;
};

template <class Real>
const MediumKernel<Real>& kernel_of(const Batch<Real>& batch) {
  return listed<MediumKernel<Real>>(batch.kind.physics);
}

}  // namespace tremula
