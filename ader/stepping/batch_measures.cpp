#include "ader/stepping/batch_measures.hpp"

#include "ader/kernels/medium_kernel.hpp"

namespace tremula {
namespace {

/// The part that holds v, with the factors that turn its fields into velocities of at most 1.
template <class Real>
struct Scaled {
  using Vector = Lanes<Real>;

  Scaled(const Batch<Real>& batch, const Unknowns<Real>& unknowns)
      : part(is_fluid(batch.kind.physics) ? kFluid : kFrame), width(batch.widths[part]) {
    const Vector* medium = batch.media.data();
    const Vector admittance =
        sqrt(medium[kInverseRho] / (medium[kLambda] + Vector(2) * medium[kMu]));
    const auto take_in = [&](Part which) {
      const Vector* end = unknowns[which].data() + unknowns[which].size();
      Vector velocity(0);
      Vector stress(0);
      for (const Vector* q = unknowns[which].data(); q != end; q += batch.widths[which]) {
        velocity = max(velocity, max(abs(q[0]), max(abs(q[1]), abs(q[2]))));
        for (int c = 3; c < batch.widths[which]; ++c) stress = max(stress, abs(q[c]));
      }
      fastest = max(fastest, velocity);
      unit = max(unit, max(velocity, admittance * stress));
    };
    take_in(kFrame);
    take_in(kFluid);
    per_velocity = Vector(1) / unit;
    per_stress = admittance * per_velocity;
  }

  Part part;
  int width;
  Vector fastest = Vector(0);
  Vector unit = Vector(static_cast<Real>(1e-30));
  Vector per_velocity;
  Vector per_stress;
};

/// From nodes to Legendre polynomials of unit norm, as [mode][node].
template <class Real>
std::vector<Real> analysis_of(const SbpOperator& sbp) {
  std::vector<Real> analysis;
  for (int mode = 0; mode < sbp.size; ++mode) {
    for (int i = 0; i < sbp.size; ++i)
      analysis.push_back(static_cast<Real>(sbp.weights[i] * std::sqrt(2 * mode + 1) *
                                           std::legendre(mode, 2 * sbp.nodes[i] - 1)));
  }
  return analysis;
}

}  // namespace

template <class Real>
std::array<double, kWidth<Real>> batch_energies(const Batch<Real>& batch,
                                                const Unknowns<Real>& unknowns,
                                                const ElementBasis& basis, bool only_kinetic) {
  using Vector = Lanes<Real>;
  const Scaled<Real> scaled(batch, unknowns);
  const std::vector<double> weights = basis.volume_weights();
  const Vector of_stress = only_kinetic ? Vector(0) : scaled.per_velocity;
  const MediumKernel<Real>& kernel = kernel_of(batch);
  std::array<Vector, kFields> q;
  Vector sum(0);
  for (std::size_t node = 0; node < weights.size(); ++node) {
    Vector* next = q.data();
    for (const Part part : {kFrame, kFluid}) {
      const int width = batch.widths[part];
      for (int c = 0; c < width; ++c)
        *next++ = unknowns[part][width * node + c] * (c < 3 ? scaled.per_velocity : of_stress);
    }
    Vector weight(static_cast<Real>(weights[node]));
    if (!batch.columns.empty()) weight *= batch.columns[node % batch.columns.size()].height;
    if (batch.kind.is_bent) weight /= batch.metrics[kBentMetrics * (node + 1) - 1];
    sum += weight * kernel.twice_the_energy(batch, &batch.media[batch.media_stride * node], q);
  }
  const Vector volume = batch.area[2] / batch.inverse_size[2];
  std::array<double, kWidth<Real>> energies{};
  for (int lane = 0; lane < kWidth<Real>; ++lane) {
    const double scale = scalars(&scaled.unit)[lane];
    energies[lane] = scale * scale * scalars(&sum)[lane] * scalars(&volume)[lane] / 2;
  }
  return energies;
}

template <class Real>
std::array<ModeContent, kWidth<Real>> batch_mode_contents(const Batch<Real>& batch,
                                                          const ElementBasis& basis) {
  using Vector = Lanes<Real>;
  const int nodes = batch.kind.degrees.nodes();
  const std::array analyses{analysis_of<Real>(basis.horizontal), analysis_of<Real>(basis.vertical)};
  const Scaled<Real> scaled(batch, batch.unknowns);
  std::array<LaneArray<Real>, 2> work{LaneArray<Real>(nodes), LaneArray<Real>(nodes)};
  std::array squares{LaneArray<Real>(nodes), LaneArray<Real>(nodes)};  // of velocity, of stress
  for (int field = 0; field < scaled.width; ++field) {
    const Vector factor = field < 3 ? scaled.per_velocity : scaled.per_stress;
    for (int node = 0; node < nodes; ++node)
      work[0][node] = factor * batch.unknowns[scaled.part][scaled.width * node + field];
    // Each pass transforms the fastest axis and makes it the slowest.
    for (int pass = 0; pass < 3; ++pass) {
      const int n = basis[pass].size;
      const Vector* from = work[pass % 2].data();
      Vector* to = work[1 - pass % 2].data();
      for (int mode = 0; mode < n; ++mode) {
        const Real* row = &analyses[pass / 2][mode * n];
        for (const Vector* line = from; line != from + nodes; line += n) {
          Vector sum(0);
          for (int i = 0; i < n; ++i) sum = fma(Vector(row[i]), line[i], sum);
          *to++ = sum;
        }
      }
    }
    Vector* sums = squares[field < 3 ? 0 : 1].data();
    for (int node = 0; node < nodes; ++node) sums[node] += work[1][node] * work[1][node];
  }
  std::array<ModeContent, kWidth<Real>> contents{};
  for (int which = 0; which < 2; ++which) {
    using Tails = ModeContent::Tails;
    const int n = basis.horizontal.size;
    std::array<LaneArray<Real>, 3> by_degree;
    by_degree.fill(LaneArray<Real>(kMaxDegree + 1));
    const Vector* square = squares[which].data();
    for (int k = 0; k < basis.vertical.size; ++k) {
      for (int j = 0; j < n; ++j) {
        for (int i = 0; i < n; ++i, ++square) {
          by_degree[0][std::max({i, j, k})] += *square;
          by_degree[1][std::max(i, j)] += *square;
          by_degree[2][k] += *square;
        }
      }
    }
    for (int lane = 0; lane < kWidth<Real>; ++lane) {
      contents[lane].fastest = scalars(&scaled.fastest)[lane];
      Tails& tails = which == 0 ? contents[lane].of_velocity : contents[lane].of_stress;
      const std::array sums{&tails.any, &tails.horizontal, &tails.vertical};
      for (int sum = 0; sum < 3; ++sum) {
        double tail = 0;
        for (int degree = batch.kind.degrees.highest(); degree >= 0; --degree) {
          tail += scalars(&by_degree[sum][degree])[lane];
          (*sums[sum])[degree] = scalars(&scaled.unit)[lane] * std::sqrt(tail);
        }
      }
    }
  }
  return contents;
}

template std::array<double, kWidth<float>> batch_energies(const Batch<float>&,
                                                          const Unknowns<float>&,
                                                          const ElementBasis&, bool);
template std::array<double, kWidth<double>> batch_energies(const Batch<double>&,
                                                           const Unknowns<double>&,
                                                           const ElementBasis&, bool);
template std::array<ModeContent, kWidth<float>> batch_mode_contents(const Batch<float>&,
                                                                    const ElementBasis&);
template std::array<ModeContent, kWidth<double>> batch_mode_contents(const Batch<double>&,
                                                                     const ElementBasis&);

}  // namespace tremula
