#pragma once

#include <filesystem>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "ader/observers/surface_sampler.hpp"
#include "app/mesh_census.hpp"
#include "format1/format1.hpp"
#include "io/model/model_builder.hpp"
#include "planning/forecast.hpp"

namespace tremula {

struct ScenarioOptions {
  std::filesystem::path file;
  std::vector<std::string> overrides;
};

/// What every rank works out alone, and alike.
struct Problem {
  Scenario scenario;
  BuiltModel built;
  Plan plan;
  double sample_interval = 0;
  PixelGrid map_grid;
  std::vector<std::string> notes;
  bool has_frozen_plan = false;  ///< from format1/
};

/// Everything that precedes the first step. The census and the forecast are those of the static
/// mesh, which is the finest that a dynamic one gets.
struct Setup : Problem {
  Discretisation discretisation;
  MeshCensus census;
  Forecast forecast;
  Clusters static_clusters;  ///< without their elements' list
  std::vector<Physics> site_physics;
  double planned_end = 0;  ///< the scenario's, unless a resumed run has changed that
  std::string cell_table;  ///< this rank's part

  std::int64_t unknowns() const { return census.unknowns; }
  std::int64_t steps() const { return static_clusters.cycles * static_clusters.steps_per_cycle(0); }
};

/// These three are collective, and throw InputError on all ranks. `memory` is that of all ranks.
Scenario read_together(const ScenarioOptions& options, const Communicator& communicator);
/// The mesh is planned for `accuracy`, if that is given in place of the scenario's.
Problem pose(Scenario scenario, const Communicator& communicator, double memory,
             std::optional<double> accuracy = {});
Setup set_up(Problem problem, const Communicator& communicator, double memory);

/// What a run that is resumed keeps of its first set-up.
struct StoredSetup {
  double planned_end = 0;  ///< the end time that the mesh and the steps were chosen for
  double sample_interval = 0;
  double map_spacing = 0;
  StoredSteps steps;
  std::optional<format1::Choices> frozen;  ///< if the run began with a checkpoint of format 1
  std::string plan{};                      ///< otherwise
  std::string cell_table{};                ///< any parts of it
};

/// The mesh and the steps stay as they were, whatever the end time has become. Collective.
Setup set_up_again(const Scenario& scenario, const StoredSetup& stored,
                   const std::vector<Parcel>& elements, const Communicator& communicator,
                   double memory);

struct SummaryLine {
  std::string topic;
  std::string text;
};

/// What was chosen.
std::vector<SummaryLine> summary_of(const Problem& problem, int ranks);
std::vector<SummaryLine> summary_of(const Setup& setup, int ranks);

void print_summary(const std::vector<SummaryLine>& lines, const std::vector<std::string>& notes,
                   std::ostream& out);

/// For one time at one receiver, over all ranks.
double bytes_in_memory_per_sample(const OutputSpec& output);

}  // namespace tremula
