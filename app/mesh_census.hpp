// What a mesh is made of, for the summaries and the records.
#pragma once

#include <array>
#include <cstdint>

#include "ader/discretisation.hpp"

namespace tremula {

/// Parts of the node updates. No update counts in two of the first three.
struct UpdateShares {
  double pml = 0;
  double beyond_domain = 0;  ///< between the stated domain and the absorbing layers
  double refinement = 0;     ///< in elements finer than the waves ask, as at sources and receivers
  double verlet = 0;         ///< with that predictor
};

/// Counts over all ranks.
struct MeshCensus {
  std::int64_t elements = 0;
  std::int64_t pml_elements = 0;
  std::int64_t curved_elements = 0;
  std::int64_t hanging_faces = 0;
  std::int64_t overlaps = 0;  ///< of faces, under an independent sea
  std::int64_t unknowns = 0;  ///< velocities and stresses
  Interval element_size;      ///< the longest edges, absorbing layers and relief aside
  std::array<std::array<int, 2>, 2> degrees{};  ///< least and most, horizontal and then vertical
  std::int64_t cut_elements = 0;                ///< by floors and interfaces
  std::int64_t coastal_elements = 0;            ///< of the sea's layer, over shallows and land
  UpdateShares shares;
};

/// Collective. `domain` is the scenario's.
MeshCensus take_census(const Discretisation& discretisation, const Box& domain);

}  // namespace tremula
