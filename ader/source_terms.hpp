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
};

/// The sum of one element's shares of many low-passed moment sources, whose cost for each step does
/// not depend on their number: the rates of the stresses at evenly spaced times.
struct SourceTable {
  int element = 0;
  double t0 = 0;
  double interval = 0;
  std::vector<std::vector<float>> rates;  ///< [time][node][stress]
};

struct LocalSources {
  std::vector<SourceTerm> terms;
  std::vector<SourceTable> tables;
  std::vector<int> filtered_elements;  ///< whose velocity is kept free of its highest modes
};

/// The projections of the sources' shapes on this rank's elements. Their total weight is 1.
LocalSources local_sources(const MediumMesh& mesh, const Topology& topology,
                           const std::vector<SourceShape>& shapes);

/// sum += factor * values
void add_scaled(float factor, const std::vector<float>& values, std::vector<float>& sum);

}  // namespace tremula
