#pragma once

#include <vector>

#include "ader/medium_mesh.hpp"
#include "amr/source_shape.hpp"

namespace tremula {

/// One element's share of a source: its rate is  s(t) amplitude[field] weights[node].
struct SourceTerm {
  int source = 0;
  int element = 0;
  State amplitude{};
  std::vector<double> force_weights;   ///< delta / rho
  std::vector<double> stress_weights;  ///< delta
  bool is_filtered = false;            ///< the element's velocity is kept free of its highest modes
};

/// The projections of the sources' shapes on this rank's elements. Their total weight is 1.
std::vector<SourceTerm> local_sources(const MediumMesh& mesh, const Topology& topology,
                                      const std::vector<SourceShape>& shapes);

}  // namespace tremula
