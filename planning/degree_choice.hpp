// Gives each element the lowest degrees that do the work of the plan's own.
//
// Thin layers, the rims of basins and the refinement around sources make elements far smaller than
// their waves ask. At the full degree they would waste nodes, and set a tiny step.
#pragma once

#include "ader/plan.hpp"
#include "amr/meshing/wave_load.hpp"

namespace tremula {

/// For the waves alone.
Degrees degrees_for(const Load& load, const Sizing& sizing);

Degrees choose_degrees(const MediumMesh& mesh, const SizeLimits& limits,
                       const std::vector<SourceShape>& shapes, const Cell& cell);

}  // namespace tremula
