#include "grid/face_transfer.hpp"

namespace tremula {
namespace {

using SeamVector = Lanes<double>;
constexpr int kSeamVectors = vectors_for<double>(std::tuple_size_v<SeamValues>);

/// A matrix of `SeamValues`, with the distances between its rows and its columns.
struct Strided {
  const SeamValues* first;
  int row;
  int column;

  SeamVector at(int i, int j, int v) const {
    return SeamVector::load_unaligned(first[i * row + j * column].data() + v * SeamVector::size);
  }
};

/// Each lane's product of `a` with the transpose of `b`, by rows. Three sums run at once, since
/// each addition waits for the one before.
void multiply(Strided a, int rows, Strided b, int columns, int inner,
              std::vector<SeamValues>& out) {
  constexpr int kAtOnce = 3;
  out.resize(std::size_t{1} * rows * columns);
  for (int n = 0; n < rows * kSeamVectors; ++n) {
    const auto [i, v] = std::div(n, kSeamVectors);
    for (int first = 0; first < columns; first += kAtOnce) {
      const std::array j{first, std::min(first + 1, columns - 1), std::min(first + 2, columns - 1)};
      std::array sums{SeamVector(0), SeamVector(0), SeamVector(0)};
      for (int k = 0; k < inner; ++k) {
        const SeamVector factor = a.at(i, k, v);
#pragma GCC unroll 3
        for (int s = 0; s < kAtOnce; ++s) sums[s] = fma(factor, b.at(j[s], k, v), sums[s]);
      }
#pragma GCC unroll 3
      for (int s = 0; s < kAtOnce; ++s)
        sums[s].store_unaligned(out[i * columns + j[s]].data() + v * SeamVector::size);
    }
  }
}

SeamValues times(double factor, SeamValues values) {
  for (double& value : values) value *= factor;
  return values;
}

}  // namespace

EdgeTransfer::EdgeTransfer(const EvenAxis& grid, int axis, const Interval& edge,
                           const SbpOperator& sbp) {
  for (const Stagger at : {kWhole, kHalf}) {
    for (PointWeights& row : grid.projection(at, edge, sbp)) window_.add(at, std::move(row));
  }
  for (int node = 0; node < sbp.size; ++node) {
    shares_.push_back(sbp.weights[node] * edge.length() / grid.spacing());
    for (int i = window_.first; i < window_.first + window_.size; ++i) {
      SeamValues& weights = weights_.emplace_back();
      for (int value = 0; value < 6; ++value)
        weights[value] = window_.rows[stagger_of(seam_field(value), axis)][node].at(i);
    }
  }
}

void FaceTransfer::to_face(std::span<const SeamValues> window, std::vector<SeamValues>& face,
                           std::vector<SeamValues>& scratch) const {
  const int width = x_->window().size;
  const int depth = y_->window().size;
  const int n = x_->nodes();
  multiply({window.data(), width, 1}, depth, {x_->row(0), width, 1}, n, width, scratch);
  multiply({y_->row(0), depth, 1}, y_->nodes(), {scratch.data(), 1, n}, n, depth, face);
}

void FaceTransfer::to_grid(std::span<const SeamValues> face, std::vector<SeamValues>& window,
                           std::vector<SeamValues>& scratch) const {
  const int width = x_->window().size;
  const int depth = y_->window().size;
  const int n = x_->nodes();
  window.clear();
  for (int node = 0; node < nodes(); ++node)
    window.push_back(times(x_->share(node % n) * y_->share(node / n), face[node]));
  multiply({y_->row(0), 1, depth}, depth, {window.data(), 1, n}, n, y_->nodes(), scratch);
  multiply({scratch.data(), n, 1}, depth, {x_->row(0), 1, width}, width, n, window);
}

}  // namespace tremula
