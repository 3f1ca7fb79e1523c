#include <gtest/gtest.h>

#include <random>

#include "ader/faces/mortar.hpp"

namespace tremula {
namespace {

/// One side of a contact and its mortar, with traces of one pair.
template <class Real>
struct MortarCase {
  std::array<SbpOperator, 2> own;
  std::array<SbpOperator, 2> common;
  int quarter;
  Mortar<Real> mortar = Mortar<Real>::between(
      {&own[0], &own[1]}, {&common[0], &common[1]},
      quarter < 0 ? kWholeFace : FacePart{half(quarter % 2), half(quarter / 2)});

  static Interval half(int which) { return {0.5 * which, 0.5 * (which + 1)}; }

  /// `value(field, x, y)` at the nodes. The padding is poisoned.
  template <class Value>
  static LaneArray<Real> trace_on(const std::array<SbpOperator, 2>& lines, const Value& value) {
    LaneArray<Real> trace(MortarWorkspace<Real>::kVectors);
    std::fill_n(trace.data(), trace.size(), Lanes<Real>(std::numeric_limits<Real>::quiet_NaN()));
    const int nodes = lines[0].size * lines[1].size;
    for (int i = 0; i < 2 * nodes; ++i) {
      scalars(trace.data())[i / nodes * padded<Real>(nodes) + i % nodes] = static_cast<Real>(value(
          i / nodes, lines[0].nodes[i % lines[0].size], lines[1].nodes[i % nodes / lines[0].size]));
    }
    return trace;
  }

  /// The integral of one trace's field `c` times the other's field `d`.
  static double product(const std::array<SbpOperator, 2>& lines, const LaneArray<Real>& a, int c,
                        const LaneArray<Real>& b, int d) {
    const std::vector<double> weights = tensor_product(lines[0].weights, lines[1].weights);
    const int size = padded<Real>(static_cast<int>(weights.size()));
    double sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      sum += weights[i] * scalars(a.data())[c * size + i] * scalars(b.data())[d * size + i];
    return sum;
  }
};

/// Whole faces and quarters, with each axis left as it is or raised to a higher degree.
template <class Real, class Visit>
void for_mortars(NodeSet set, const Visit& visit) {
  for (int first = 1; first <= kMaxDegree; ++first) {
    const int second = 1 + (3 * first) % kMaxDegree;
    for (int raised = 0; raised < 4; ++raised) {
      const std::array higher{(raised & 1) != 0 ? std::min(first + 2, kMaxDegree) : first,
                              (raised & 2) != 0 ? kMaxDegree : second};
      for (int quarter = higher == std::array{first, second} ? 0 : -1; quarter < 4; ++quarter) {
        SCOPED_TRACE(testing::Message() << first << ", " << raised << ", " << quarter);
        visit(MortarCase<Real>{
            {{{set, first}, {set, second}}}, {{{set, higher[0]}, {set, higher[1]}}}, quarter});
      }
    }
  }
}

template <class Real>
void expect_exact_interpolation(double tolerance) {
  for_mortars<Real>(NodeSet::kGauss, [&](const MortarCase<Real>& c) {
    const auto polynomial = [&](int field, double x, double y) {
      return std::pow(x, c.own[0].size - 1) * std::pow(1 - y, c.own[1].size - 1) + field * x - y;
    };
    const LaneArray<Real> expected = c.trace_on(c.common, [&](int field, double x, double y) {
      if (c.quarter < 0) return polynomial(field, x, y);
      return polynomial(field, (x + (c.quarter & 1)) / 2, (y + (c.quarter >> 1)) / 2) /
             (field == 1 ? 4 : 1);
    });
    LaneArray<Real> error(expected.size());
    c.mortar.interpolation.apply(c.trace_on(c.own, polynomial).data(), 2, error.data());
    for (std::size_t v = 0; v < error.size(); ++v) error[v] -= expected[v];
    for (int field = 0; field < 2; ++field)
      EXPECT_LT(std::sqrt(c.product(c.common, error, field, error, field)), tolerance);
  });
}

TEST(Mortar, InterpolatesPolynomialsExactly) {
  expect_exact_interpolation<float>(1e-6);
  expect_exact_interpolation<double>(1e-14);
}

TEST(Mortar, ReturnsByTheAdjoint) {
  std::mt19937 random(1);
  const auto noise = [&](int, double, double) { return std::normal_distribution()(random); };
  for (const NodeSet set : {NodeSet::kGauss, NodeSet::kLobatto}) {
    for_mortars<double>(set, [&](const MortarCase<double>& c) {
      const LaneArray<double> own = c.trace_on(c.own, noise);
      const LaneArray<double> common = c.trace_on(c.common, noise);
      LaneArray<double> there(own.size());
      LaneArray<double> back(own.size());
      c.mortar.interpolation.apply(own.data(), 2, there.data());
      c.mortar.adjoint.apply(common.data(), 2, back.data());
      // A field does work on a flux.
      for (int field = 0; field < 2; ++field) {
        EXPECT_NEAR(c.product(c.common, there, field, common, 1 - field),
                    c.product(c.own, own, field, back, 1 - field), 1e-13);
      }
    });
  }
}

TEST(Mortar, MakesNoFluctuationOfTracesThatAgree) {
  std::mt19937 random(1);
  const auto noise = [&](int, double, double) { return std::normal_distribution()(random); };
  for (const NodeSet set : {NodeSet::kGauss, NodeSet::kLobatto}) {
    for (const int count : {1, 4}) {
      std::vector<MortarCase<double>> cases;
      cases.reserve(count);
      for (int i = 0; i < count; ++i)
        cases.push_back(
            {{{{set, 3}, {set, 1}}}, {{{set, 4 + i}, {set, 6 - i}}}, count == 1 ? -1 : i});
      LaneArray<double> trace = MortarCase<double>::trace_on(cases[0].own, noise);
      MortarWorkspace<double>().solve(
          trace.data(), 2, count, [&](int i) { return &cases[i].mortar; },
          [&](int i, Lanes<double>* on_mortar) {
            std::fill_n(on_mortar, 2 * cases[i].mortar.interpolation.to_vectors(),
                        Lanes<double>(0));
          });
      for (int field = 0; field < 2; ++field)
        EXPECT_LT(MortarCase<double>::product(cases[0].own, trace, field, trace, field), 1e-28);
    }
  }
}

}  // namespace
}  // namespace tremula
