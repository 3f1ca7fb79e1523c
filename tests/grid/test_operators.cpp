#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "grid/face_transfer.hpp"

namespace tremula {
namespace {

struct Exact {
  std::int64_t over = 0;
  std::int64_t under = 1;

  static Exact of(const Fraction& f) { return {f.numerator, f.denominator}; }
  Exact operator*(const Exact& o) const { return Exact{over * o.over, under * o.under}.reduced(); }
  Exact operator+(const Exact& o) const {
    return Exact{over * o.under + o.over * under, under * o.under}.reduced();
  }
  Exact reduced() const { return {over / std::gcd(over, under), under / std::gcd(over, under)}; }
};

/// From half to whole points, as Gao and Keyes print it.
constexpr std::array<std::array<Fraction, 5>, 4> kPublishedToWhole{
    {{{{-2}, {3}, {-1}, {0}, {0}}},
     {{{-1}, {1}, {0}, {0}, {0}}},
     {{{1, 24}, {-9, 8}, {9, 8}, {-1, 24}, {0}}},
     {{{-1, 71}, {6, 71}, {-83, 71}, {81, 71}, {-3, 71}}}}};

template <class Rows>
Fraction entry(const Rows& closure, int row, int column, int shift) {
  if (row < std::ssize(closure)) return column < 5 ? closure[row][column] : Fraction();
  const int place = column - row + shift;
  return 0 <= place && place < 4 ? DifferenceClosure::kInner[place] : Fraction();
}

template <class List>
Fraction listed_or(const List& list, int i, int beyond) {
  return i < std::ssize(list) ? list[i] : Fraction{beyond};
}

TEST(StaggeredAxis, DifferencesSumByPartsInExactFractions) {
  using Closure = DifferenceClosure;
  const StaggeredAxis axis = StaggeredAxis::of_differences(0, 20, 20);
  for (int whole = 0; whole < 10; ++whole) {
    for (int half = 0; half < 10; ++half) {
      const Fraction to_whole = entry(kPublishedToWhole, whole, half, 2);
      const Exact sum =
          Exact::of(listed_or(Closure::kWholeWeights, whole, 1)) * Exact::of(to_whole) +
          Exact::of(listed_or(Closure::kHalfWeights, half, 1)) *
              Exact::of(entry(Closure::kToHalf, half, whole, 1)) +
          (whole == 0 ? Exact::of(listed_or(Closure::kToEnd, half, 0)) : Exact());
      EXPECT_EQ(sum.over, 0) << whole << " " << half;
      EXPECT_NEAR(axis.derivative(kWhole, whole).at(half), to_whole.value(), 1e-14);
      EXPECT_NEAR(axis.derivative(kWhole, 20 - whole).at(19 - half), -to_whole.value(), 1e-14);
    }
  }
}

TEST(StaggeredAxis, BlocksAreExactForTheirPolynomials) {
  const std::vector<double> edges{-1, -0.3, -0.2, 1};
  const std::vector degrees{8, 4, 6};
  const StaggeredAxis axis = StaggeredAxis::of_blocks(edges, degrees);
  const auto apply = [&](const PointWeights& row, Stagger of) {
    double sum = 0;
    for (int i = row.first; i < row.end(); ++i) sum += row.at(i) * std::pow(axis.points(of)[i], 3);
    return sum;
  };
  for (const auto& [at, of] : {std::pair(kWhole, kHalf), std::pair(kHalf, kWhole)}) {
    for (int i = 0; i < axis.size(at); ++i)
      EXPECT_NEAR(apply(axis.derivative(at, i), of), 3 * std::pow(axis.points(at)[i], 2), 1e-11);
    for (const double z : {-1.0, -0.25, 0.4, 1.0})
      EXPECT_NEAR(apply(axis.interpolation(of, z), of), z * z * z, 1e-13);
  }
}

TEST(FaceTransfer, IsAdjointAndExactForCubics) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (const NodeSet set : {NodeSet::kGauss, NodeSet::kLobatto}) {
    const EvenAxis grid{{0, 30}, 30, false, 4};
    const SbpOperator sbp(set, 4);
    const std::array<Interval, 2> edges{{{10.3, 14.1}, {7, 12}}};
    const std::array along{EdgeTransfer(grid, 0, edges[0], sbp),
                           EdgeTransfer(grid, 1, edges[1], sbp)};
    const FaceTransfer transfer(along[0], along[1]);
    const AxisWindow& x = along[0].window();
    const AxisWindow& y = along[1].window();
    std::vector<SeamValues> window(std::size_t{1} * x.size * y.size);
    std::vector<SeamValues> cubic = window;
    std::vector<SeamValues> face(transfer.nodes());
    for (int n = 0; n < 6 * std::ssize(window); ++n) {
      const auto place = [&](int axis, int i) {
        return grid.point(stagger_of(seam_field(n % 6), axis), i);
      };
      window[n / 6][n % 6] = normal(random);
      face[n / 6 % face.size()][n % 6] = normal(random);
      cubic[n / 6][n % 6] =
          std::pow(place(0, x.first + n / 6 % x.size), 3) * place(1, y.first + n / 6 / x.size);
    }
    std::vector<SeamValues> on_face;
    std::vector<SeamValues> on_grid;
    std::vector<SeamValues> scratch;
    transfer.to_face(window, on_face, scratch);
    transfer.to_grid(face, on_grid, scratch);
    transfer.to_face(std::vector(cubic), cubic, scratch);
    const std::vector<double> weights = tensor_product(sbp.weights, sbp.weights);
    for (int value = 0; value < 6; ++value) {
      double gap = 0;
      for (std::size_t n = 0; n < window.size(); ++n) gap += window[n][value] * on_grid[n][value];
      for (std::size_t n = 0; n < face.size(); ++n) {
        gap -=
            edges[0].length() * edges[1].length() * weights[n] * face[n][value] * on_face[n][value];
        EXPECT_NEAR(cubic[n][value],
                    std::pow(edges[0].at(sbp.nodes[n % 5]), 3) * edges[1].at(sbp.nodes[n / 5]),
                    1e-8);
      }
      EXPECT_NEAR(gap, 0, 1e-12);
    }
  }
}

TEST(Tiling, GivesEachColumnToTheRankThatHoldsIt) {
  for (const int ranks : {1, 2, 3, 7, 12, 64}) {
    const Tiling tiling({37, 5}, ranks);
    int columns = 0;
    for (int rank = 0; rank < ranks; ++rank) {
      const Tiling::Tile tile = tiling.tile(rank);
      columns += tile.columns();
      for (int c = 0; c < tile.columns(); ++c) EXPECT_EQ(tiling.owner(tile.column(c)), rank);
    }
    EXPECT_EQ(columns, 37 * 5);
  }
}

}  // namespace
}  // namespace tremula
