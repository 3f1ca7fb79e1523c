#pragma once

#include "app/mesh_section.hpp"
#include "app/progress.hpp"
#include "app/records.hpp"

namespace tremula {

struct CheckOptions {
  ScenarioOptions scenario;
  bool json = false;
  bool builds_any_mesh = false;   ///< and never only samples it
  std::filesystem::path section;  ///< for a drawing of the mesh, if not empty
  std::optional<SectionPlane> plane;
  std::filesystem::path preview;  ///< for a page of figures, if not empty
};

/// Validates and meshes a scenario, and prints what a run on `ranks` would do. For more ranks than
/// it has itself, it samples a mesh that is too large to build. Collective.
void check_command(const CheckOptions& options, int ranks, const Communicator& communicator,
                   const Console& console);

/// All but the time, from the memory that this process holds before it has a solver. Of that,
/// `mesh_bytes` are a whole mesh's, which the ranks would share.
Expectation expect(const Problem& problem, const Forecast& forecast, int ranks,
                   double mesh_bytes = 0);

}  // namespace tremula
