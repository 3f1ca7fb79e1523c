#include "ader/elements/resample_element.hpp"

namespace tremula {

std::vector<State> resample_element(const ElementBasis& basis, std::vector<State> nodes,
                                    std::span<const double> points) {
  // Each pass interpolates the fastest axis and makes it the slowest.
  for (int pass = 0; pass < 3; ++pass) {
    const SbpOperator& sbp = basis[pass];
    const std::size_t lines = nodes.size() / sbp.size;
    std::vector<State> turned(lines * points.size());
    for (std::size_t p = 0; p < points.size(); ++p) {
      const std::vector<double> values = sbp.basis(points[p]);
      for (std::size_t line = 0; line < lines; ++line) {
        for (int i = 0; i < sbp.size; ++i) {
          for (int field = 0; field < kFields; ++field)
            turned[p * lines + line][field] += values[i] * nodes[line * sbp.size + i][field];
        }
      }
    }
    nodes = std::move(turned);
  }
  return nodes;
}

State evaluate_element(const ElementBasis& basis, const std::vector<State>& nodes,
                       const Vec3& local) {
  const std::vector<double> weights = tensor_product(
      tensor_product(basis[0].basis(local[0]), basis[1].basis(local[1])), basis[2].basis(local[2]));
  State sum{};
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    for (int field = 0; field < kFields; ++field) sum[field] += weights[node] * nodes[node][field];
  }
  return sum;
}

}  // namespace tremula
