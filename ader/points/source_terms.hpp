#pragma once

#include <memory>
#include <vector>

#include "ader/elements/medium_mesh.hpp"
#include "physics/sources/source_shape.hpp"
#include "support/limits.hpp"

namespace tremula {

/// One element's share of a source: its rate is  s(t) amplitude[field] weights[node].
struct SourceTerm {
  int source = 0;
  State amplitude{};
  /// In pores, at each node: what a force adds to w and to v for each unit that it gives v, as far
  /// as the drag lets it.
  std::vector<std::array<double, 2>> lags;
  std::vector<double> force_weights;   ///< delta / rho
  std::vector<double> stress_weights;  ///< delta
};

/// Sample i falls at the time (i + phase) interval.
struct Ticks {
  double interval = 0;
  double phase = 0;

  double index_at(double time) const { return time / interval - phase; }
  auto operator<=>(const Ticks&) const = default;
};

/// The sum of one element's shares of many low-passed moment sources, whose cost for each step does
/// not depend on their number: the rates of the stresses at evenly spaced times.
struct SourceTable {
  Ticks ticks;
  int first = 0;  ///< the number of its first sample
  int count = 0;  ///< of the rates at one time; zeros pad them to whole runs
  std::vector<std::vector<float>> rates;  ///< [time][node][stress]
};

struct CellSources {
  std::vector<SourceTerm> terms;
  std::vector<SourceTable> tables;
  bool is_filtered = false;  ///< its velocity is kept free of its highest modes
};

/// Projects the sources' shapes on cells. Over all cells, a source's total weight is 1.
class SourceProjector {
 public:
  /// The arguments must outlive the object.
  SourceProjector(const MediumMesh& mesh, const std::vector<SourceShape>& shapes);

  /// Null if the cell has none. Throws InputError if a fluid would have to take shear.
  std::shared_ptr<const CellSources> operator()(const Cell& cell) const;

 private:
  const MediumMesh& mesh_;
  const std::vector<SourceShape>& shapes_;
  std::vector<Vec3> centres_;  ///< in brick coordinates
};

}  // namespace tremula
