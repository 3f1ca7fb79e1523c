#pragma once

#include "ader/kernels/face_springs.hpp"
#include "ader/kernels/kernels.hpp"
#include "ader/kernels/mode_filter.hpp"
#include "ader/stepping/batch_flow.hpp"
#include "ader/stepping/batch_receivers.hpp"
#include "ader/stepping/batch_sources.hpp"
#include "ader/stepping/grid_seam.hpp"

namespace tremula {

/// The field in batches, with its faces, sources and receivers: all of a solver but its steps.
template <class Real>
class BatchedSolver : public Solver {
 public:
  using Vector = Lanes<Real>;

  BatchedSolver(const Discretisation& discretisation, SolverStart start);

  std::int64_t cycles() const override { return cycles_; }
  double time() const override { return static_cast<double>(cycles_) * d_.clusters.cycle_time(); }
  std::vector<State> state(int element) const override;
  void set_state(int element, std::span<const State> nodes) override;
  std::string pack(int element) const override;
  void unpack(int element, std::string_view bytes) override;
  std::vector<std::string> dismantle() override;
  std::vector<double> energies() const override { return measure_energies(false); }
  std::vector<double> kinetic_energies() const override { return measure_energies(true); }
  std::vector<ModeContent> mode_contents() const override;
  Traffic traffic() const override { return faces_->traffic(); }
  double work_of_prestress() const override;
  Grid* grid() const override { return seam_ ? &seam_->grid() : nullptr; }

 protected:
  struct Points {
    BatchSources<Real> sources;
    BatchReceivers<Real> receivers;
    Vector filtered = Vector(0);  ///< 1 in the lanes that the filter acts on
  };

  /// Runs `work` on a cluster's batches, and sends their traces once other ranks' are complete.
  template <class Work>
  void sweep(int cluster, std::int64_t step, const Work& work) {
    faces_->begin_step(cluster, step);
    int b = first_batch_[cluster];
    for (; b < first_batch_[cluster + 1] && batching_.groups[b].touches_ghosts; ++b) work(b);
    faces_->send(cluster, step);
    for (; b < first_batch_[cluster + 1]; ++b) work(b);
  }

  /// With one cluster: adds scale times the volume's and the sources' terms at that time to
  /// `rates`, and solves the faces. `add_face_terms` completes them. Collective.
  void add_own_terms(double time, double scale, std::vector<Unknowns<Real>>& rates);
  /// Calls `visit` with each of an element's values among its batch's, as `pack` orders them.
  template <class Values, class Visit>
  void for_values(int element, Values& of_batch, const Visit& visit) const {
    const PartWidths widths = widths_of(element);
    const int nodes = nodes_of(element);
    const int lane = batching_.lane_of(element);
    for (int part = 0; part < kParts; ++part) {
      for (int i = 0; i < widths[part] * nodes; ++i) visit(scalars(&of_batch[part][i])[lane]);
    }
  }
  /// Puts those of a batch's last traces in `traces_`.
  void fetch_fluctuations(int b);
  /// Adds scale times the face terms of a batch's last traces to `target`.
  void add_face_terms(int b, double scale, Unknowns<Real>& target);
  /// Applies `Pml::Drag` for a step. Taken apart from the rest and implicitly, it limits no step.
  void drag_ground(int b, const Interval& step);
  /// Gives a batch the flow of that time.
  void set_flow(int b, double time);
  /// Tells the receivers in sleeping elements that so many cycles have passed.
  void record_silence(std::int64_t cycles);

  const Discretisation& d_;
  std::int64_t cycles_;
  Kernels<Real> kernels_;
  Batching batching_;
  std::vector<Batch<Real>> batches_;
  FaultPatches own_faults_;
  FaultPatches& faults_;
  std::unique_ptr<Faces<Real>> faces_;
  std::unique_ptr<GridSeam<Real>> seam_;  ///< null without a grid
  std::vector<Points> points_;
  std::vector<FaceSprings<Real>> springs_;
  ModeFilter<Real> filter_;
  LaneArray<Real> traces_;                    ///< of one batch
  std::vector<LaneArray<Real>> table_rates_;  ///< of one batch

 private:
  int nodes_of(int element) const { return d_.mesh.degrees(d_.topology().cells[element]).nodes(); }
  std::vector<double> measure_energies(bool only_kinetic) const;
  PartWidths widths_of(int element) const;
  void place_points(Recorders* recorders);

  std::vector<int> first_batch_;  ///< of each cluster, and the end
  std::vector<Recorder*> sleeping_recorders_;
  std::vector<BatchFlow<Real>> flows_;
};

template <class Real>
std::unique_ptr<Solver> make_ader_solver(const Discretisation& discretisation, SolverStart start);

template <class Real>
std::unique_ptr<Solver> make_imex_solver(const Discretisation& discretisation, SolverStart start);

/// For the explicit integrators that apply the whole operator in each stage.
template <class Real>
std::unique_ptr<Solver> make_staged_solver(const Discretisation& discretisation, SolverStart start);

}  // namespace tremula
