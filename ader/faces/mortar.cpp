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
  std::array<Real, 2> factors;  ///< of the plain fields, and of the fluxes
};

template <class Real, int N>
void along_rows(const MortarPass<Real>& pass, const Lanes<Real>* matrix) {
  using Vector = Lanes<Real>;
  const int rows = pass.rows;
  const std::ptrdiff_t stride = pass.to.row_stride;
  for (int part = pass.parts - 1; part >= 0; --part) {
    std::array<Vector, N> columns;
#pragma GCC unroll 9
    for (int m = 0; m < N; ++m) columns[m] = matrix[part * N + m];
    for (int c = 0; c < pass.fields; ++c) {
      const Vector factor(pass.factors[c % 2]);
      const Real* values = pass.from.at(c, 0);
      Real* result = pass.to.at(c, 0) + part * kWidth<Real>;
      for (int j = 0; j < rows; ++j, values += N, result += stride) {
        Vector sum = Vector(values[0]) * columns[0];
#pragma GCC unroll 9
        for (int m = 1; m < N; ++m) sum = fma(Vector(values[m]), columns[m], sum);
        (factor * sum).store_unaligned(result);
      }
    }
  }
}

template <class Real, int N>
void across_rows(const MortarPass<Real>& pass, const Real* matrix) {
  using Vector = Lanes<Real>;
  const int count = pass.rows;
  const std::ptrdiff_t stride = pass.to.row_stride;
  for (int part = pass.parts - 1; part >= 0; --part) {
    for (int c = 0; c < pass.fields; ++c) {
      const Vector factor(pass.factors[c % 2]);
      std::array<Vector, N> rows;
#pragma GCC unroll 9
      for (int m = 0; m < N; ++m)
        rows[m] = factor * Vector::load_unaligned(pass.from.at(c, m) + part * kWidth<Real>);
      Real* result = pass.to.at(c, 0) + part * kWidth<Real>;
      for (int j = 0; j < count; ++j, result += stride) {
        Vector sum = Vector(matrix[j * N]) * rows[0];
#pragma GCC unroll 9
        for (int m = 1; m < N; ++m) sum = fma(Vector(matrix[j * N + m]), rows[m], sum);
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
  if (own.set != NodeSet::kLobatto || own.size == mortar.size) return own.basis(x);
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
void FaceTransform<Real>::apply(const Vector* from, int length, Vector* to) const {
  static constexpr auto kPasses =
      mortar_passes<Real>(std::make_integer_sequence<int, kMaxDegree>());
  constexpr int kMostNodes = kMaxDegree + 1;
  std::array<Vector, kLongestTrace * kMostNodes * vectors_for<Real>(kMostNodes)> halfway;
  const int parts = vectors_for<Real>(to_nodes_[0]);
  const FaceRows<const Real> source{scalars(from), from_vectors_ * kWidth<Real>, from_nodes_[0]};
  const FaceRows<Real> result{scalars(to), to_vectors_ * kWidth<Real>, to_nodes_[0]};
  const auto along = kPasses[from_nodes_[0] - 2].first;
  const auto across = kPasses[from_nodes_[1] - 2].second;
  if (second_.empty())
    return along({source, result, length, from_nodes_[1], parts, factors_}, first_.data());
  if (first_.empty())
    return across({source, result, length, to_nodes_[1], parts, factors_}, second_.data());
  const int row = parts * kWidth<Real>;
  const int field = from_nodes_[1] * row;
  along({source, {scalars(halfway.data()), field, row}, length, from_nodes_[1], parts, {1, 1}},
        first_.data());
  across({{scalars(halfway.data()), field, row}, result, length, to_nodes_[1], parts, factors_},
         second_.data());
}

template <class Real>
Mortar<Real> Mortar<Real>::between(const FaceBasis& side, const FaceBasis& mortar,
                                   const FacePart& part) {
  std::array<typename FaceTransform<Real>::LineMatrix, 2> there;
  auto back = there;
  for (int along = 0; along < 2; ++along) {
    const SbpOperator& own = *side[along];
    const SbpOperator& common = *mortar[along];
    there[along] = {common.size, own.size, {}};
    back[along] = {own.size, common.size, {}};
    if (part[along] == kWholeFace[along] && own.size == common.size) continue;
    back[along].values.resize(own.size * common.size);
    for (int i = 0; i < common.size; ++i) {
      const double x = common.nodes[i];
      const std::vector<double> row =
          interpolation_row(own, common, part[along].low + part[along].length() * x);
      for (int j = 0; j < own.size; ++j) {
        there[along].values.push_back(row[j]);
        back[along].values[j * common.size + i] = row[j] * common.weights[i] / own.weights[j];
      }
    }
  }
  const auto share = static_cast<Real>(part[0].length() * part[1].length());
  return {{there, {1, share}},
          {back, {share, 1}},
          part == kWholeFace || side[0]->set != NodeSet::kLobatto};
}

template class FaceTransform<float>;
template class FaceTransform<double>;
template struct Mortar<float>;
template struct Mortar<double>;

}  // namespace tremula
