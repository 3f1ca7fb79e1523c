#include "physics/media/solid.hpp"

namespace tremula {

Matrix isotropic_stiffness(double lambda, double mu, int size) {
  Matrix c(size, size);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) c(i, j) = i == j ? lambda + 2 * mu : lambda;
    c(3 + i, 3 + i) = mu;
  }
  return c;
}

Matrix SolidLaw::impedance(const Medium& medium, const Vec3& n) const {
  Matrix z = medium.rho * medium.vs * Matrix::identity(3);
  for (int i = 0; i < 9; ++i)
    z(i / 3, i % 3) += medium.rho * (medium.vp - medium.vs) * n[i / 3] * n[i % 3];
  return z;
}

const MediumLaw& part_of_medium(Listed<Physics::kSolid, MediumLaw> /*kind*/) {
  static const SolidLaw kLaw;
  return kLaw;
}

}  // namespace tremula
