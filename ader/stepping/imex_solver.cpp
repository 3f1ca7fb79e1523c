// Implicit-explicit Runge-Kutta with one step for all elements, after Ye et al. The operator is
// split by its rows: those of the elements that are too small for the step are implicit. The pair
// is ARS(3,4,3) of Ascher, Ruuth and Spiteri (1997), of order 3 and with equal times in both.
#include "ader/stepping/batched_solver.hpp"
#include "ader/stepping/implicit_matrix.hpp"

namespace tremula {
namespace {

constexpr int kImexStages = 4;
using StageWeights = std::array<double, kImexStages>;

constexpr double kDiagonal = 0.43586652150845900;
constexpr StageWeights kStageTimes{0, kDiagonal, (1 + kDiagonal) / 2, 1};
constexpr StageWeights kStageShares{0, (-1.5 * kDiagonal + 4) * kDiagonal - 0.25,
                                    (1.5 * kDiagonal - 5) * kDiagonal + 1.25, kDiagonal};
constexpr std::array<StageWeights, kImexStages> kImplicitRows{
    {{}, {}, {0, (1 - kDiagonal) / 2}, {0, kStageShares[1], kStageShares[2]}}};
constexpr std::array<StageWeights, kImexStages> kExplicitRows{
    {{},
     {kDiagonal},
     {kStageTimes[2] - 0.3966543747, 0.3966543747},
     {1 - 2 * 0.5529291479, 0.5529291479, 0.5529291479}}};

template <class Real>
class ImexSolver final : public BatchedSolver<Real> {
  using Base = BatchedSolver<Real>;
  using Base::batches_, Base::batching_, Base::cycles_, Base::d_, Base::faces_, Base::points_;
  using Vector = Lanes<Real>;
  using Field = std::vector<Unknowns<Real>>;

 public:
  ImexSolver(const Discretisation& d, SolverStart start)
      : Base(d, std::move(start)), implicit_lanes_(batches_.size()) {
    for (const Batch<Real>& batch : batches_) before_.push_back(batch.unknowns);
    changes_.fill(before_);
    for (int e = 0; e < d.topology().local_count; ++e) {
      if (!is_implicit(d.mesh, d.scheme, d.topology().cells[e], d.clusters.step)) continue;
      implicit_.push_back(e);
      scalars(&implicit_lanes_[batching_.batch_of(e)])[batching_.lane_of(e)] = 1;
    }
  }

  void advance(std::int64_t cycles) override {
    if (!has_begun_) factorise();
    [[maybe_unused]] const FlushDenormals flush;
    for (std::int64_t taken = 0; taken < cycles; ++taken, ++cycles_) {
      const double start = this->time();
      for (int b = 0; b < std::ssize(batches_); ++b) {
        this->drag_ground(b, {start, start + d_.clusters.step});
        before_[b] = batches_[b].unknowns;
      }
      for (int i = 0; i < kImexStages; ++i) {
        const double time = start + kStageTimes[i] * d_.clusters.step;
        if (i > 0) combine(i, kExplicitRows[i], kImplicitRows[i]);
        if (i > 0 && system_) solve(time, changes_[i]);
        evaluate(time, kStageShares[i], changes_[i]);
      }
      combine(kImexStages, kStageShares, kStageShares);
      for (auto& points : points_) points.receivers.record(1);
    }
    faces_->drain();
  }

 private:
  /// Not in the constructor, which is not collective.
  void factorise() {
    has_begun_ = true;
    if (d_.communicator().sum(std::ssize(implicit_)) == 0) return;
    system_.emplace(d_.communicator(), static_cast<int>(implicit_values(before_).size()),
                    implicit_matrix(d_, implicit_, kDiagonal * d_.clusters.step));
  }

  /// The step times the whole operator. The receivers take the field with that share of the mean.
  void evaluate(double time, double share, Field& changes) {
    for (Unknowns<Real>& of_batch : changes) set_to_zero(of_batch);
    this->add_own_terms(time, d_.clusters.step, changes);
    for (int b = 0; b < std::ssize(batches_); ++b) {
      if (share != 0) {
        points_[b].receivers.read_volume(batches_[b].kind.physics, batches_[b].unknowns, share);
        points_[b].receivers.read_faces(batches_[b].kind.physics, *faces_, share);
      }
      this->add_face_terms(b, d_.clusters.step, changes[b]);
    }
  }

  /// The field becomes the step's first, plus the changes of so many stages.
  void combine(int stages, const StageWeights& of_explicit, const StageWeights& of_implicit) {
    for (std::size_t b = 0; b < batches_.size(); ++b) {
      batches_[b].unknowns = before_[b];
      for (int j = 0; j < stages; ++j) {
        const Vector weight =
            select(implicit_lanes_[b] == Vector(0), Vector(static_cast<Real>(of_explicit[j])),
                   Vector(static_cast<Real>(of_implicit[j])));
        for (int part = 0; part < kParts; ++part) {
          LaneArray<Real>& q = batches_[b].unknowns[part];
          for (std::size_t i = 0; i < q.size(); ++i)
            q[i] = fma(weight, changes_[j][b][part][i], q[i]);
        }
      }
    }
  }

  std::vector<double> implicit_values(const Field& field) const {
    std::vector<double> values;
    for (const int e : implicit_)
      this->for_values(e, field[batching_.batch_of(e)],
                       [&](Real value) { values.push_back(value); });
    return values;
  }

  /// The implicit elements move by x, where  (I - gamma dt L) x = gamma dt L q.
  void solve(double time, Field& scratch) {
    evaluate(time, 0, scratch);
    std::vector<double> moves = implicit_values(scratch);
    system_->solve(moves);
    const double* next = moves.data();
    for (const int e : implicit_)
      this->for_values(e, batches_[batching_.batch_of(e)].unknowns,
                       [&](Real& value) { value += static_cast<Real>(kDiagonal * *next++); });
  }

  std::vector<int> implicit_;
  LaneArray<Real> implicit_lanes_;  ///< of each batch: 1 where it is, and otherwise 0
  bool has_begun_ = false;
  std::optional<SparseSystem> system_;
  Field before_;
  std::array<Field, kImexStages> changes_;
};

}  // namespace

template <class Real>
std::unique_ptr<Solver> make_imex_solver(const Discretisation& discretisation, SolverStart start) {
  return std::make_unique<ImexSolver<Real>>(discretisation, std::move(start));
}

template std::unique_ptr<Solver> make_imex_solver<float>(const Discretisation&, SolverStart);
template std::unique_ptr<Solver> make_imex_solver<double>(const Discretisation&, SolverStart);

}  // namespace tremula
