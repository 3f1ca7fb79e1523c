#include "ader/faces/mortar.hpp"

#include <cmath>

#include "curvilinear/highest_mode.hpp"

namespace tremula {
namespace {

/// Where the rows of a trace's fields start, in scalars.
template <class Real>
struct FaceRows {
  Real* values;
  int field_stride;
  int row_stride;

  Real* at(int field, int row) const { return values + field * field_stride + row * row_stride; }
};

/// A row is stored in whole vectors, and so over the start of the next. Its parts therefore go in
/// descending order, and the rows in ascending order.
template <class Real>
struct MortarPass {
  FaceRows<const Real> from;
  FaceRows<Real> to;
  int fields;
  int rows;  ///< of the result
  int parts;
};

template <class Real, int N>
void along_rows(MortarPass<Real> pass, const Lanes<Real>* matrix) {
  using Vector = Lanes<Real>;
  for (int part = pass.parts - 1; part >= 0; --part) {
    std::array<Vector, N> columns;
#pragma GCC unroll 9
    for (int m = 0; m < N; ++m) columns[m] = matrix[part * N + m];
    for (int c = 0; c < pass.fields; ++c) {
      const Real* values = pass.from.at(c, 0);
      Real* result = pass.to.at(c, 0) + part * kWidth<Real>;
      for (int j = 0; j < pass.rows; ++j, values += N, result += pass.to.row_stride) {
        Vector sum(0);
#pragma GCC unroll 9
        for (int m = 0; m < N; ++m) sum = fma(Vector(values[m]), columns[m], sum);
        sum.store_unaligned(result);
      }
    }
  }
}

template <class Real, int N>
void across_rows(MortarPass<Real> pass, const Real* matrix) {
  using Vector = Lanes<Real>;
  for (int part = pass.parts - 1; part >= 0; --part) {
    for (int c = 0; c < pass.fields; ++c) {
      std::array<Vector, N> rows;
#pragma GCC unroll 9
      for (int m = 0; m < N; ++m)
        rows[m] = Vector::load_unaligned(pass.from.at(c, m) + part * kWidth<Real>);
      Real* result = pass.to.at(c, 0) + part * kWidth<Real>;
      for (int j = 0; j < pass.rows; ++j, result += pass.to.row_stride) {
        Vector sum(0);
#pragma GCC unroll 9
        for (int m = 0; m < N; ++m) sum = fma(Vector(matrix[j * N + m]), rows[m], sum);
        sum.store_unaligned(result);
      }
    }
  }
}

/// Both passes for lines of each degree from 1 on.
template <class Real, int... Index>
constexpr auto mortar_passes(std::integer_sequence<int, Index...> /*degrees*/) {
  return std::array{std::pair(&along_rows<Real, Index + 2>, &across_rows<Real, Index + 2>)...};
}

/// Lobatto's quadrature overrates the square of the highest mode by (2 P + 1) / P, and that of a
/// higher degree does not. The mode is scaled to keep its norm, so that R I = 1: otherwise part of
/// the face's term would be undamped, which ADER does not bear in flat elements.
std::vector<double> interpolation_row(const SbpOperator& own, const SbpOperator& mortar, double x) {
  if (own.set == NodeSet::kGauss || own.size == mortar.size) return own.basis(x);
  SplitBasis basis = split_basis(own, x);
  const double gain = std::sqrt(2 + 1.0 / (own.size - 1));
  for (int j = 0; j < own.size; ++j) basis.rest[j] += gain * basis.highest[j];
  return basis.rest;
}

}  // namespace

template <class Real>
FaceTransform<Real>::FaceTransform(const std::array<LineMatrix, 2>& matrices,
                                   const std::array<Real, 2>& factors)
    : from_nodes_{matrices[0].columns, matrices[1].columns},
      to_nodes_{matrices[0].rows, matrices[1].rows},
      from_vectors_(vectors_for<Real>(from_nodes_[0] * from_nodes_[1])),
      to_vectors_(vectors_for<Real>(to_nodes_[0] * to_nodes_[1])),
      second_(matrices[1].values.begin(), matrices[1].values.end()),
      factors_(factors) {
  const auto& [rows, columns, values] = matrices[0];
  if (values.empty()) return;
  first_ = LaneArray<Real>(columns * vectors_for<Real>(rows));
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j)
      scalars(&first_[i / kWidth<Real> * columns + j])[i % kWidth<Real>] = values[i * columns + j];
  }
}

template <class Real>
void FaceTransform<Real>::apply(const Vector* from, int length, bool adds, Vector* to) const {
  static constexpr auto kPasses =
      mortar_passes<Real>(std::make_integer_sequence<int, kMaxDegree>());
  constexpr int kMostNodes = kMaxDegree + 1;
  std::array<Vector, kLongestTrace * kMostNodes * vectors_for<Real>(kMostNodes)> halfway;
  std::array<Vector, kLongestTrace*(vectors_for<Real>(kMostNodes * kMostNodes) + 1)> results;
  const int parts = vectors_for<Real>(to_nodes_[0]);
  const int result_vectors = to_vectors_ + 1;
  for (int c = 0; c < length; ++c) results[c * result_vectors + to_vectors_ - 1] = Vector(0);

  FaceRows<const Real> source{scalars(from), from_vectors_ * kWidth<Real>, from_nodes_[0]};
  const FaceRows<Real> result{scalars(results.data()), result_vectors * kWidth<Real>, to_nodes_[0]};
  if (!first_.empty()) {
    const int row = parts * kWidth<Real>;
    const FaceRows<Real> target =
        second_.empty() ? result
                        : FaceRows<Real>{scalars(halfway.data()), from_nodes_[1] * row, row};
    kPasses[from_nodes_[0] - 2].first({source, target, length, from_nodes_[1], parts},
                                      first_.data());
    source = {target.values, target.field_stride, target.row_stride};
  }
  if (!second_.empty())
    kPasses[from_nodes_[1] - 2].second({source, result, length, to_nodes_[1], parts},
                                       second_.data());
  const int vectors = to_vectors_;
  for (int c = 0; c < length; ++c) {
    const Vector factor(factors_[c % 2]);
    for (int v = 0; v < vectors; ++v, ++to)
      *to = fma(factor, results[c * result_vectors + v], adds ? *to : Vector(0));
  }
}

template <class Real>
Mortar<Real> Mortar<Real>::between(const FaceBasis& side, const FaceBasis& mortar, int quarter) {
  std::array<typename FaceTransform<Real>::LineMatrix, 2> there;
  auto back = there;
  for (int along = 0; along < 2; ++along) {
    const SbpOperator& own = *side[along];
    const SbpOperator& common = *mortar[along];
    there[along] = {common.size, own.size, {}};
    back[along] = {own.size, common.size, {}};
    if (quarter == kWhole && own.size == common.size) continue;
    back[along].values.resize(own.size * common.size);
    for (int i = 0; i < common.size; ++i) {
      const double x = common.nodes[i];
      const std::vector<double> row =
          interpolation_row(own, common, quarter == kWhole ? x : ((quarter >> along & 1) + x) / 2);
      for (int j = 0; j < own.size; ++j) {
        there[along].values.push_back(row[j]);
        back[along].values[j * common.size + i] = row[j] * common.weights[i] / own.weights[j];
      }
    }
  }
  const Real share = quarter == kWhole ? 1 : 0.25;
  return {{there, {1, share}}, {back, {share, 1}}};
}

template class FaceTransform<float>;
template class FaceTransform<double>;
template struct Mortar<float>;
template struct Mortar<double>;

}  // namespace tremula
