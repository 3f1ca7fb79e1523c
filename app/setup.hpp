#pragma once

#include <filesystem>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "ader/plan.hpp"
#include "ader/surface_sampler.hpp"
#include "io/model_builder.hpp"

namespace tremula {

struct ScenarioOptions {
  std::filesystem::path file;
  std::vector<std::string> overrides;
};

/// Counts over all ranks.
struct MeshCensus {
  std::int64_t elements = 0;
  std::int64_t pml_elements = 0;
  std::int64_t curved_elements = 0;
  std::int64_t hanging_faces = 0;
  Interval element_size;  ///< the longest edges, absorbing layers and relief aside
  double memory = 0;      ///< bytes that the run will need
};

/// Everything that precedes the first step.
struct Setup {
  Scenario scenario;
  BuiltModel built;
  Plan plan;
  Discretisation discretisation;
  MeshCensus census;
  double sample_interval = 0;
  PixelGrid map_grid;
  std::vector<std::string> notes;

  std::int64_t unknowns() const {
    return census.elements * plan.scheme.nodes_per_element() * kFields;
  }
  std::int64_t steps() const {
    return discretisation.clusters.cycles * discretisation.clusters.steps_per_cycle(0);
  }
  double node_updates() const {
    return discretisation.clusters.updates() * plan.scheme.nodes_per_element();
  }
};

/// Reads, checks and meshes a scenario. Collective; InputError is thrown on all ranks.
Setup set_up(const ScenarioOptions& options, const Communicator& communicator);

struct SummaryLine {
  std::string topic;
  std::string text;
};

/// What was chosen.
std::vector<SummaryLine> summary_of(const Setup& setup);

/// Prints that, and the notes.
void print_setup(const Setup& setup, std::ostream& out);

}  // namespace tremula
