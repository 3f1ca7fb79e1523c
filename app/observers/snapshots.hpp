#pragma once

#include <algorithm>
#include <cmath>

#include "app/observer.hpp"
#include "io/writers/vtk_output.hpp"

namespace tremula {

/// Writes the mesh at the start, and each of the scenario's views at the cycles nearest to the
/// multiples of its interval.
class Snapshots : public Observer {
 public:
  Snapshots(const Run& run, const StoredObservers& stored)
      : run_(run), views_(run.setup.scenario.output.views), times_(views_.size()) {
    stored.get("snapshot_times", times_);
  }

  std::int64_t next_cycle(std::int64_t cycle) const override {
    std::int64_t next = cycle == 0 ? 0 : kNever;
    for (const View& view : views_) next = std::min(next, next_cycle_of(view, cycle));
    return next;
  }

  Effect observe() override {
    const std::int64_t now = run_.solver().cycles();
    if (now == 0) write_mesh(run_.folder, run_.discretisation());
    for (std::size_t v = 0; v < views_.size(); ++v) {
      if (next_cycle_of(views_[v], now) == now)
        write_snapshot(run_.folder, views_[v], run_.discretisation(), run_.solver(), times_[v]);
    }
    return Effect::kNone;
  }

  void save(SavedObservers& saved) const override { saved.header["snapshot_times"] = times_; }

 private:
  std::int64_t next_cycle_of(const View& view, std::int64_t cycle) const {
    const double lead = run_.setup.built.model.lead;
    const double cycle_time = run_.discretisation().clusters.cycle_time();
    const double earliest = (static_cast<double>(cycle) - 0.5) * cycle_time - lead;
    for (std::int64_t turn = std::max(0LL, std::llround(earliest / view.interval) - 1);; ++turn) {
      const std::int64_t nearest =
          std::llround((lead + static_cast<double>(turn) * view.interval) / cycle_time);
      if (nearest >= cycle) return nearest;
    }
  }

  const Run& run_;
  const std::vector<View>& views_;
  std::vector<std::vector<double>> times_;  ///< of each view
};

}  // namespace tremula
