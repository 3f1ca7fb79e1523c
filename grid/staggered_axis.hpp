// Staggered summation by parts along z. Whole points include both ends, and half points lie between
// them. With weights A, the derivatives to whole and to half points meet
//   A_whole D_whole + (A_half D_half)^T = e_top p_top^T - e_bottom p_bottom^T,
// where e picks an end's whole value, and p extrapolates the half values to it.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace tremula {

enum Stagger : int { kWhole, kHalf };

/// In spacings.
constexpr double offset_of(Stagger at) { return at == kWhole ? 0 : 0.5; }

/// Weights of consecutive points.
struct PointWeights {
  int first = 0;
  std::vector<double> weights;

  int end() const { return first + static_cast<int>(weights.size()); }
  double at(int point) const {
    return first <= point && point < end() ? weights[point - first] : 0;
  }
  void add(const PointWeights& other, double factor);
};

struct Fraction {
  int numerator = 0;
  int denominator = 1;

  double value() const { return 1.0 * numerator / denominator; }
};

/// The lower end of the operators of Gao and Keyes (2019), for a spacing of 1. They are of order 4
/// within, and of order 2 here.
struct DifferenceClosure {
  static constexpr std::array<Fraction, 4> kInner{{{1, 24}, {-9, 8}, {9, 8}, {-1, 24}}};
  static constexpr std::array<std::array<Fraction, 5>, 3> kToHalf{
      {{{{-79, 78}, {27, 26}, {-1, 26}, {1, 78}, {0}}},
       {{{2, 21}, {-9, 7}, {9, 7}, {-2, 21}, {0}}},
       {{{1, 75}, {0}, {-27, 25}, {83, 75}, {-1, 25}}}}};
  static constexpr std::array<Fraction, 4> kWholeWeights{{{7, 18}, {9, 8}, {1}, {71, 72}}};
  static constexpr std::array<Fraction, 3> kHalfWeights{{{13, 12}, {7, 8}, {25, 24}}};
  static constexpr std::array<Fraction, 3> kToEnd{{{15, 8}, {-5, 4}, {3, 8}}};
  static constexpr int kFewestCells = 8;
};

class StaggeredAxis {
 public:
  /// Those operators, on even cells.
  static StaggeredAxis of_differences(double low, double high, int cells);
  /// Blocks between ascending edges, with Lobatto's nodes for whole points and Gauss's for half
  /// ones. That keeps the full order up to an end or an interface, where differences lose half.
  static StaggeredAxis of_blocks(std::span<const double> edges, std::span<const int> degrees);

  int size(Stagger at) const { return static_cast<int>(points_[at].size()); }
  const std::vector<double>& points(Stagger at) const { return points_[at]; }
  const std::vector<double>& weights(Stagger at) const { return weights_[at]; }
  /// The part of a whole point's weight that lies under it.
  double lower_share(int point) const { return lower_shares_[point]; }

  /// At a point, of the values of the other stagger.
  const PointWeights& derivative(Stagger at, int point) const { return derivatives_[at][point]; }
  /// The value at the lower (0) or upper end.
  PointWeights end_value(Stagger of, int end) const;
  /// What a unit jump from an end's value to its hat value adds to the derivatives at `at`.
  PointWeights lift(Stagger at, int end) const;
  PointWeights interpolation(Stagger of, double z) const;

  /// Of a wave of unit speed, with free ends.
  double highest_frequency() const;

 private:
  void complete();

  std::array<std::vector<double>, 2> points_;
  std::array<std::vector<double>, 2> weights_;
  std::vector<double> lower_shares_;
  std::array<std::vector<PointWeights>, 2> derivatives_;
  std::array<PointWeights, 2> to_ends_;
  std::vector<int> block_starts_;  ///< and the end; empty with differences
};

}  // namespace tremula
