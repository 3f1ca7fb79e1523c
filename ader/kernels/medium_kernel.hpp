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
  void set(LaneArray<Real>& by_rows, const Matrix& matrix) const {
    for (int i = 0; i < matrix.rows() * matrix.columns(); ++i)
      set(by_rows[i], matrix(i / matrix.columns(), i % matrix.columns()));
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

  /// Adds s^T C^-1 s, for the n stresses of the batch's compliance.
  static Vector add_twice_the_strain_energy(const Batch<Real>& batch, int n, const Fields& q,
                                            Vector sum) {
    const auto stress = [&](int i) { return q[i < 6 ? kXx + i : kSuction]; };
    for (int i = 0; i < n; ++i) {
      Vector strain(0);
      for (int j = 0; j < n; ++j) strain = fma(batch.compliance[i * n + j], stress(j), strain);
      sum = fma(strain, stress(i), sum);
    }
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
