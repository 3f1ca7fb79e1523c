#include "curvilinear/bent_patch.hpp"

#include <algorithm>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {
namespace {

using NodeValues = std::vector<double>;

/// Applies `rows` along one axis of a tensor of those sizes, and updates them.
template <std::size_t Width>
std::vector<std::array<double, Width>> along_axis(
    const std::vector<std::array<double, Width>>& values, std::array<std::size_t, 3>& sizes,
    int axis, const std::vector<std::vector<double>>& rows) {
  const std::size_t inner = axis == 0 ? 1 : sizes[0] * (axis == 1 ? 1 : sizes[1]);
  const std::size_t columns = sizes[axis];
  std::vector<std::array<double, Width>> result(values.size() / columns * rows.size());
  for (std::size_t n = 0; n < result.size(); ++n) {
    const std::vector<double>& row = rows[n / inner % rows.size()];
    const std::size_t first = n / inner / rows.size() * inner * columns + n % inner;
    for (std::size_t j = 0; j < columns; ++j) {
      for (std::size_t w = 0; w < Width; ++w) result[n][w] += row[j] * values[first + j * inner][w];
    }
  }
  sizes[axis] = rows.size();
  return result;
}

}  // namespace

BentPatch::BentPatch(std::vector<double> nodes, const std::vector<Vec3>& positions,
                     const Interval& x)
    : nodes_(std::move(nodes)), values_(positions.size()) {
  const std::size_t n = nodes_.size();
  std::vector<std::vector<double>> derivative;
  derivative.reserve(n);
  for (const double node : nodes_) derivative.push_back(lagrange_slopes(nodes_, node));
  const auto slopes_of = [&](const std::vector<Vec3>& field, int axis) {
    std::array sizes{n, n, n};
    return along_axis(field, sizes, axis, derivative);
  };
  // From a corner, so that the products lose no digits.
  std::vector<Vec3> near = positions;
  for (Vec3& p : near) p = difference(p, positions[0]);
  const std::array tangents{slopes_of(near, 0), slopes_of(near, 1), slopes_of(near, 2)};
  // The potentials -z grad y, z grad x and x grad y. In the last, x's affine part has changed
  // places with y, so that the face of a cell without a bend gets just that cell's area vectors.
  std::array<std::vector<Vec3>, 3> potentials;
  for (int k = 0; k < 3; ++k) {
    for (std::size_t i = 0; i < near.size(); ++i) {
      const Vec3& tangent = tangents[k][i];
      const double shift = positions[i][0] - x.at(nodes_[i % n]);
      potentials[k].push_back({-near[i][2] * tangent[1], near[i][2] * tangent[0],
                               shift * tangent[1] - (k == 0 ? near[i][1] * x.length() : 0)});
    }
  }
  for (int k = 0; k < 3; ++k) {
    const std::vector<Vec3> plus = slopes_of(potentials[(k + 2) % 3], (k + 1) % 3);
    const std::vector<Vec3> minus = slopes_of(potentials[(k + 1) % 3], (k + 2) % 3);
    for (std::size_t i = 0; i < near.size(); ++i)
      std::ranges::copy(difference(plus[i], minus[i]), &values_[i][3 + 3 * k]);
  }
  for (std::size_t i = 0; i < near.size(); ++i) {
    std::ranges::copy(positions[i], values_[i].begin());
    values_[i].back() = dot(tangents[0][i], cross(tangents[1][i], tangents[2][i]));
  }
}

std::vector<MapPoint> BentPatch::at(const std::array<std::vector<double>, 3>& locals) const {
  std::array sizes{nodes_.size(), nodes_.size(), nodes_.size()};
  std::vector<std::array<double, 13>> values = values_;
  std::array axes{0, 1, 2};
  std::ranges::stable_sort(axes, {}, [&](int axis) { return locals[axis].size(); });
  for (const int axis : axes) {
    std::vector<std::vector<double>> rows;
    for (const double x : locals[axis]) rows.push_back(lagrange_values(nodes_, x));
    values = along_axis(values, sizes, axis, rows);
  }
  std::vector<MapPoint> points;
  points.reserve(values.size());
  for (const auto& v : values)
    points.push_back({{v[0], v[1], v[2]},
                      {{{v[3], v[4], v[5]}, {v[6], v[7], v[8]}, {v[9], v[10], v[11]}}},
                      v[12]});
  return points;
}

double Sway::strength(const Vec3& reference) const {
  double product = 1;
  for (int a = 0; a < 3; ++a) {
    const auto& [start, low, high, end] = knots[a];
    if (reference[a] < low)
      product *= reference[a] <= start ? 0 : (reference[a] - start) / (low - start);
    if (reference[a] > high)
      product *= reference[a] >= end ? 0 : (end - reference[a]) / (end - high);
  }
  return product;
}

bool Sway::moves(const Box& box) const {
  for (int a = 0; a < 3; ++a) {
    if (!Interval{knots[a][0], knots[a][3]}.contains(box[a].at(0.5))) return false;
  }
  return true;
}

bool Sway::covers(const Box& box) const {
  for (int a = 0; a < 3; ++a) {
    const double overlap =
        std::min(box[a].high, reach[a].high) - std::max(box[a].low, reach[a].low);
    if (overlap < (a == axis ? -1e-6 : 1e-6) * box[a].length()) return false;
  }
  return true;
}

}  // namespace tremula
