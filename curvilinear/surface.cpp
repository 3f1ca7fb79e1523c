#include "curvilinear/surface.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <vector>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {
namespace {

// A prime, so that the lattice does not lock on to a periodic surface.
constexpr int kFineLattice = 251;
constexpr int kCoarseLattice = 23;

}  // namespace

Interval elevation_range(const Surface& surface, const Box& box, const Slope& slope) {
  Interval range{std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};
  for_lattice(box, surface.is_level() ? 1 : kFineLattice, [&](double x, double y) {
    const double z = surface(x, y) - slope(x, y);
    range = {std::min(range.low, z), std::max(range.high, z)};
  });
  return range;
}

Slope mean_slope(const Surface& surface, const Box& box) {
  if (surface.is_level()) return {};
  Slope moment;
  Slope spread;
  for_lattice(box, kCoarseLattice, [&](double x, double y) {
    const double dx = x - box[0].at(0.5);
    const double dy = y - box[1].at(0.5);
    const double z = surface(x, y);
    moment = {moment.dx + z * dx, moment.dy + z * dy};
    spread = {spread.dx + dx * dx, spread.dy + dy * dy};
  });
  return {moment.dx / spread.dx, moment.dy / spread.dy};
}

double rms_slope(const Surface& surface, const Box& box) {
  if (surface.is_level()) return 0;
  const double step = 1e-4 * std::min(box[0].length(), box[1].length());
  const Box inner{Interval{box[0].low, box[0].high - step},
                  Interval{box[1].low, box[1].high - step}, box[2]};
  double sum = 0;
  int count = 0;
  for_lattice(inner, kCoarseLattice, [&](double x, double y) {
    const double z = surface(x, y);
    sum += std::pow(surface(x + step, y) - z, 2) + std::pow(surface(x, y + step) - z, 2);
    ++count;
  });
  return std::sqrt(sum / count) / step;
}

double interpolation_error(const Surface& surface, const Box& box, int degree, double size) {
  if (surface.is_level()) return 0;
  // The interpolant of twice the degree stands in for the surface, along both axes of each cell.
  const std::vector<double> coarse = quadrature(NodeSet::kLobatto, degree + 1).nodes;
  const std::vector<double> fine = quadrature(NodeSet::kLobatto, 2 * degree + 1).nodes;
  const Quadrature rule = quadrature(NodeSet::kGauss, degree + 2);
  std::vector<std::vector<double>> coarse_slopes;
  std::vector<std::vector<double>> fine_slopes;
  for (const double x : rule.nodes) {
    coarse_slopes.push_back(lagrange_slopes(coarse, x));
    fine_slopes.push_back(lagrange_slopes(fine, x));
  }
  double sum = 0;
  int count = 0;
  for (int axis = 0; axis < 2; ++axis) {
    const double width = std::min(size, box[axis].length());
    Box starts = box;
    starts[axis].high -= width;
    for_lattice(starts, kCoarseLattice, [&](double x, double y) {
      std::vector<double> error(rule.nodes.size());
      const auto add = [&](const auto& nodes, const auto& slopes, double sign) {
        for (std::size_t i = 0; i < nodes.size(); ++i) {
          const double offset = nodes[i] * width;
          const double z = axis == 0 ? surface(x + offset, y) : surface(x, y + offset);
          for (std::size_t p = 0; p < error.size(); ++p)
            error[p] += sign * slopes[p][i] * z / width;
        }
      };
      add(coarse, coarse_slopes, 1);
      add(fine, fine_slopes, -1);
      for (std::size_t p = 0; p < error.size(); ++p) sum += rule.weights[p] * error[p] * error[p];
      ++count;
    });
  }
  return std::sqrt(2 * sum / count);
}

double interpolation_gap(const Surface& surface, const Box& box, std::span<const Vec3> places,
                         int degree, double size) {
  const std::vector<double> nodes = quadrature(NodeSet::kLobatto, degree + 1).nodes;
  const Quadrature between = quadrature(NodeSet::kGauss, degree);
  double sum = 0;
  for (const Vec3& place : places) {
    for (int axis = 0; axis < 2; ++axis) {
      const auto at = [&](double local) {
        Vec3 p = place;
        p[axis] = std::clamp(p[axis] + (local - 0.5) * size, box[axis].low, box[axis].high);
        return surface(p[0], p[1]);
      };
      std::vector<double> values(nodes.size());
      std::ranges::transform(nodes, values.begin(), at);
      for (int i = 0; i < degree; ++i) {
        const std::vector<double> basis = lagrange_values(nodes, between.nodes[i]);
        const double gap =
            std::inner_product(basis.begin(), basis.end(), values.begin(), -at(between.nodes[i]));
        sum += between.weights[i] * gap * gap;
      }
    }
  }
  return std::sqrt(sum / static_cast<double>(places.size()));
}

}  // namespace tremula
