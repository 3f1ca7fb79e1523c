#include "curvilinear/warp.hpp"

#include <algorithm>
#include <numeric>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {
namespace {

/// The half-width of the rounding in `at_least`, over the least thickness.
constexpr double kRounding = 0.8;
/// The parts of the least thickness that a polynomial keeps along a column's edges, and within it.
constexpr double kKeptOnEdges = 0.75;
constexpr double kKeptWithin = 0.6;
constexpr int kMostRaises = 200;

/// A steep floor makes a polynomial swing between its nodes. This raises the nodes nearest to the
/// dips, on each edge from that edge's values alone, so that neighbouring columns still agree.
class DipFiller {
 public:
  explicit DipFiller(std::span<const double> nodes) : n_(static_cast<int>(nodes.size())) {
    for (int gap = 0; gap + 1 < n_; ++gap) {
      for (const double fraction : {0.25, 0.5, 0.75})
        bases_.push_back(lagrange_values(nodes, std::lerp(nodes[gap], nodes[gap + 1], fraction)));
    }
  }

  void fill(ColumnValues& values, double least) const {
    for (const int first : {0, n_ * (n_ - 1)}) fill_edge(&values[first], 1, kKeptOnEdges * least);
    for (const int first : {0, n_ - 1}) fill_edge(&values[first], n_, kKeptOnEdges * least);
    for (int raise = 0; raise < kMostRaises; ++raise) {
      if (!raise_within(values, kKeptWithin * least)) return;
    }
  }

 private:
  int inner_node_near(std::size_t probe) const {
    const std::vector<double>& basis = bases_[probe];
    return static_cast<int>(std::max_element(basis.begin() + 1, basis.end() - 1) - basis.begin());
  }

  double along(std::size_t probe, const double* values, int stride) const {
    double sum = 0;
    for (int i = 0; i < n_; ++i) sum += bases_[probe][i] * values[i * stride];
    return sum;
  }

  void fill_edge(double* values, int stride, double least) const {
    for (int raise = 0; raise < kMostRaises; ++raise) {
      std::size_t lowest = 0;
      for (std::size_t p = 1; p < bases_.size(); ++p)
        lowest = along(p, values, stride) < along(lowest, values, stride) ? p : lowest;
      const double dip = least - along(lowest, values, stride);
      if (dip <= 0.01 * least) return;
      values[inner_node_near(lowest) * stride] += dip;
    }
  }

  bool raise_within(ColumnValues& values, double least) const {
    double deepest = 0.01 * least;
    int node = -1;
    std::vector<double> line(n_);
    for (std::size_t a = 0; a < bases_.size(); ++a) {
      for (int j = 0; j < n_; ++j) line[j] = along(a, &values[j * n_], 1);
      for (std::size_t b = 0; b < bases_.size(); ++b) {
        const double dip = least - along(b, line.data(), 1);
        if (dip <= deepest) continue;
        deepest = dip;
        node = inner_node_near(b) * n_ + inner_node_near(a);
      }
    }
    if (node >= 0) values[node] += deepest;
    return node >= 0;
  }

  int n_;
  std::vector<std::vector<double>> bases_;  ///< at probes between the nodes
};

}  // namespace

int Warp::rows() const {
  int count = 0;
  for (const RockUnit& unit : units) count += static_cast<int>(unit.shares.size());
  return count;
}

int Warp::unit_of(int row) const {
  int unit = 0;
  while ((row -= static_cast<int>(units[unit].shares.size())) >= 0) ++unit;
  return unit;
}

double at_least(double thickness, double least) {
  const double u = (thickness - least) / (kRounding * least);
  if (std::abs(u) >= 1) return std::max(thickness, least);
  return least + kRounding * least * (3 + u * (8 + u * (6 - u * u))) / 16;
}

std::vector<ColumnValues> warped_rows(const Warp& warp, std::span<const double> nodes,
                                      const std::vector<ColumnValues>& plain_rows,
                                      const std::vector<ColumnValues>& floors) {
  const std::size_t count = nodes.size() * nodes.size();
  const auto add = [](ColumnValues sum, const ColumnValues& values) {
    std::ranges::transform(sum, values, sum.begin(), std::plus());
    return sum;
  };
  const ColumnValues whole =
      std::accumulate(plain_rows.begin(), plain_rows.end(), ColumnValues(count), add);
  double reserved = 0;  // for the units further down
  for (const RockUnit& unit : warp.units) reserved += unit.least_thickness;
  const DipFiller filler(nodes);
  ColumnValues plain_depth(count);
  ColumnValues depth(count);
  std::vector<ColumnValues> rows;
  for (std::size_t u = 0; u < warp.units.size(); ++u) {
    const RockUnit& unit = warp.units[u];
    const auto first = plain_rows.begin() + std::ssize(rows);
    plain_depth = std::accumulate(first, first + std::ssize(unit.shares), plain_depth, add);
    reserved -= unit.least_thickness;
    const bool is_last = u + 1 == warp.units.size();
    ColumnValues thickness(count);
    for (std::size_t i = 0; i < count; ++i) {
      const double bottom = unit.basins.empty() ? plain_depth[i] : floors[u][i];
      thickness[i] = std::min(bottom, whole[i] - 2 * reserved) - depth[i];
      if (!is_last) thickness[i] = at_least(thickness[i], unit.least_thickness);
    }
    if (!is_last) filler.fill(thickness, unit.least_thickness);
    depth = add(std::move(depth), thickness);
    for (const double share : unit.shares) {
      for (double& value : rows.emplace_back(thickness)) value *= share;
    }
  }
  return rows;
}

}  // namespace tremula
