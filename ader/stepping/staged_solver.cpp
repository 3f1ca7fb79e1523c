// Integrators of the whole operator L, with one step for all elements. Each stage is
//   k = a k + dt L(q, t + c dt),        q += b k,
// where b may differ between the velocities and the rest.
#include "ader/stepping/batch_measures.hpp"
#include "ader/stepping/batched_solver.hpp"

namespace tremula {
namespace {

struct StageRule {
  double a = 0;
  std::array<double, 2> b{};  ///< for the velocities, and for the rest
  double c = 0;
  double share = 0;  ///< of the stage's q in the mean over the step
};

/// Five stages of fourth order, with the coefficients of Carpenter and Kennedy (1994).
std::vector<StageRule> runge_kutta_rules() {
  constexpr std::array kA{0.0, -567301805773.0 / 1357537059087, -2404267990393.0 / 2016746695238,
                          -3550918686646.0 / 2091501179385, -1275806237668.0 / 842570457699};
  constexpr std::array kB{1432997174477.0 / 9575080441755, 5161836677717.0 / 13612068292357,
                          1720146321549.0 / 2090206949498, 3134564353537.0 / 4481467310338,
                          2277821191437.0 / 14882151754819};
  std::vector<StageRule> rules;
  double time = 0;
  double pace = 0;  // k for the equation t' = 1
  for (std::size_t i = 0; i < kA.size(); ++i) {
    rules.push_back({kA[i], {kB[i], kB[i]}, time, 0});
    pace = kA[i] * pace + 1;
    time += kB[i] * pace;
  }
  for (std::size_t i = kA.size(); i-- > 0;)
    rules[i].share = kB[i] + (i + 1 < kA.size() ? kA[i + 1] * rules[i + 1].share : 0);
  return rules;
}

/// Half a kick, a drift, and half a kick. With the central flux the velocities' rate depends on the
/// stresses alone, so the last stage's k serves the next step's first.
std::vector<StageRule> leapfrog_rules() {
  return {{0, {0.5, 0}, 0, 0}, {0, {0, 1}, 0.5, 0.5}, {0, {0.5, 0}, 1, 0.5}};
}

template <class Real>
class StagedSolver final : public BatchedSolver<Real> {
  using Base = BatchedSolver<Real>;
  using Base::batches_, Base::cycles_, Base::d_, Base::faces_, Base::points_, Base::seam_;
  using Vector = Lanes<Real>;

 public:
  StagedSolver(const Discretisation& d, SolverStart start)
      : Base(d, std::move(start)),
        is_leapfrog_(d.scheme.integrator == Integrator::kLeapfrog),
        rules_(is_leapfrog_ ? leapfrog_rules() : runge_kutta_rules()) {
    for (const Batch<Real>& batch : batches_)
      changes_.push_back(make_unknowns<Real>(batch.widths, batch.kind.degrees.nodes()));
  }

  void advance(std::int64_t cycles) override {
    [[maybe_unused]] const FlushDenormals flush;
    const int sign = cycles < 0 ? -1 : 1;
    for (std::int64_t taken = 0; taken < sign * cycles; ++taken, cycles_ += sign) {
      const double start = this->time();
      for (int b = 0; b < std::ssize(batches_); ++b)
        this->drag_ground(b, {start, start + d_.clusters.step});
      for (const StageRule& rule : rules_) {
        const bool is_known = is_leapfrog_ && taken > 0 && rule.c == 0;
        if (!is_known) apply_operator(rule, sign);
        for (int b = 0; b < std::ssize(batches_); ++b) {
          if (!is_known) complete(b, rule, sign);
          add_change(b, rule);
        }
        if (seam_) move_grid(rule, sign);
      }
      for (std::size_t b = 0; b < points_.size() && sign > 0; ++b) points_[b].receivers.record(1);
      if (seam_ && sign > 0) seam_->record();
    }
    faces_->drain();
  }

  /// Leapfrog conserves the energy with v(t - dt/2) . v(t + dt/2) in place of v^2.
  std::vector<double> energies() const override {
    std::vector<double> all = Base::energies();
    for (std::size_t b = 0; b < batches_.size() && is_leapfrog_; ++b) {
      const auto lanes =
          batch_energies(batches_[b], changes_[b], d_.mesh.basis(batches_[b].kind.degrees), true);
      for (std::size_t lane = 0; lane < batches_[b].elements.size(); ++lane)
        all[batches_[b].elements[lane]] -= lanes[lane] / 4;
    }
    return all;
  }

 private:
  void apply_operator(const StageRule& rule, int sign) {
    const double time = (static_cast<double>(cycles_) + sign * rule.c) * d_.clusters.step;
    const Vector a(static_cast<Real>(rule.a));
    for (Unknowns<Real>& changes : changes_) {
      for (LaneArray<Real>& part : changes) {
        for (std::size_t i = 0; i < part.size(); ++i) part[i] = rule.a == 0 ? a : a * part[i];
      }
    }
    this->add_own_terms(time, sign * d_.clusters.step, changes_);
    if (!seam_) return;
    seam_->offer_present();
    seam_->solve(0, 0);
  }

  /// Leapfrog's stages are a kick over the first half, a drift, and a kick over the second.
  void move_grid(const StageRule& rule, int sign) {
    const auto at = [&](double part) {
      return (static_cast<double>(cycles_) + sign * part) * d_.clusters.step;
    };
    rule.b[1] != 0 ? seam_->drift_with_hats({at(0), at(1)})
                   : seam_->grid().kick({at(rule.c / 2), at((rule.c + 1) / 2)});
  }

  void complete(int b, const StageRule& rule, int sign) {
    if (sign > 0 && rule.share != 0) {
      points_[b].receivers.read_volume(batches_[b].kind.physics, batches_[b].unknowns, rule.share);
      points_[b].receivers.read_faces(batches_[b].kind.physics, *faces_, rule.share);
    }
    this->add_face_terms(b, sign * d_.clusters.step, changes_[b]);
  }

  void add_change(int b, const StageRule& rule) {
    const std::array weights{Vector(static_cast<Real>(rule.b[0])),
                             Vector(static_cast<Real>(rule.b[1]))};
    const int nodes = batches_[b].kind.degrees.nodes();
    for (int part = 0; part < kParts; ++part) {
      const int width = batches_[b].widths[part];
      const int velocities = part == kFrame || part == kFluid ? 3 : 0;
      Vector* q = batches_[b].unknowns[part].data();
      const Vector* k = changes_[b][part].data();
      for (int node = 0; node < nodes && width > 0; ++node) {
        for (int c = 0; c < width; ++c, ++q, ++k) *q = fma(weights[c < velocities ? 0 : 1], *k, *q);
      }
    }
  }

  bool is_leapfrog_;
  std::vector<StageRule> rules_;
  std::vector<Unknowns<Real>> changes_;  ///< k
};

}  // namespace

template <class Real>
std::unique_ptr<Solver> make_staged_solver(const Discretisation& discretisation,
                                           SolverStart start) {
  return std::make_unique<StagedSolver<Real>>(discretisation, std::move(start));
}

template std::unique_ptr<Solver> make_staged_solver<float>(const Discretisation&, SolverStart);
template std::unique_ptr<Solver> make_staged_solver<double>(const Discretisation&, SolverStart);

}  // namespace tremula
