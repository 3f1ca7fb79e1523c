#include "ader/observers/mode_trust.hpp"

#include <algorithm>

#include "curvilinear/roughness.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

/// Under this a roughness is round-off, or that of a plane's raster.
constexpr double kSmooth = 1e-6;

double roughness_around(const MediumMesh& mesh, const Cell& cell, int degree) {
  double largest = roughness(mesh.map(), cell, degree);
  for (int face = 0; face < kBottomFace; ++face) {
    Cell next = cell;
    next.index[face / 2] += 2 * (face % 2) - 1;
    if (Interval{0, 1.0 * mesh.map().deck_of(cell).trees()[face / 2]}.contains(
            next.centre()[face / 2]))
      largest = std::max(largest, fitted::kShareOfNeighbour * roughness(mesh.map(), next, degree));
  }
  return largest;
}

double wiener_weight(const SourceBand& band, int degree, double crossing_time, double error) {
  // exp(i a x) holds (2 P + 1) j_P(a) of the Legendre polynomial of degree P.
  double squares = 0;
  for (std::size_t i = 0; i < band.omega.size(); ++i) {
    const double phase = std::min(band.omega[i] * crossing_time / 2, 1.0 * degree);
    squares += band.power[i] * (2 * degree + 1) * std::pow(std::sph_bessel(degree, phase), 2);
  }
  return squares / (squares + error * error);
}

}  // namespace

Vec3 trust_in_highest_modes(const Discretisation& d, const Cell& cell) {
  Vec3 trust{1, 1, 1};
  if (has_pressure(d.mesh.physics(cell)) || d.mesh.map().is_bent(cell)) return trust;
  const Degrees degrees = d.mesh.degrees(cell);
  // From the modes that the element lacks, so that the trust tends to 1 as the mesh is refined.
  const double error =
      fitted::kErrorOverRoughness * roughness_around(d.mesh, cell, degrees.horizontal + 1);
  if (error < kSmooth) return trust;
  const Box box = d.mesh.map().reference_box(cell);
  const double speed = d.mesh.central_medium(cell).slowest();
  for (int axis = 0; axis < 3; ++axis) {
    const int degree = degrees.along(axis);
    const double length =
        degree == degrees.horizontal ? std::max(box[0].length(), box[1].length()) : box[2].length();
    if (d.mesh.spares_highest_mode(degree))
      trust[axis] = wiener_weight(d.read_band, degree, length / speed, error);
  }
  return trust;
}

SplitBasis reading_basis(const MediumMesh& mesh, const SbpOperator& sbp, double x) {
  if (mesh.spares_highest_mode(sbp.size - 1)) return split_basis(sbp, x);
  return {sbp.basis(x), std::vector<double>(sbp.size)};
}

}  // namespace tremula
