#pragma once

#include <fmt/format.h>

#include <numeric>

#include "app/observer.hpp"

namespace tremula {

/// Regrids a dynamic mesh, and keeps elements.csv.
class MeshAdaptation : public Observer {
 public:
  MeshAdaptation(const Run& run, const StoredObservers& stored) : run_(run) {
    stored.get("element_counts", counts_);
  }

  std::int64_t next_cycle(std::int64_t cycle) const override {
    return next_multiple(cycle, run_.simulation.cycles_between_regrids());
  }

  Effect observe() override {
    // The simulation has made its own first regrid.
    if (run_.solver().cycles() > 0) run_.simulation.regrid(run_.memory);
    const Discretisation& d = run_.discretisation();
    const std::vector<std::int64_t>& awake = d.clusters.elements;
    counts_.push_back({run_.time(), static_cast<double>(d.forest.global_count()),
                       std::accumulate(awake.begin(), awake.end(), 0.0)});
    return Effect::kMeshChanged;
  }

  void save(SavedObservers& saved) const override { saved.header["element_counts"] = counts_; }

  void finish(Results& results) const override {
    results.element_counts = counts_;
    std::string& text = results.files["elements.csv"] = "time,elements,awake\n";
    for (const auto& [time, all, awake] : counts_)
      text += fmt::format("{:.9g},{:.0f},{:.0f}\n", time, all, awake);
  }

 private:
  const Run& run_;
  std::vector<std::array<double, 3>> counts_;
};

}  // namespace tremula
