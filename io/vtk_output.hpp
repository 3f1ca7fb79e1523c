#pragma once

#include <filesystem>
#include <vector>

#include "ader/solver.hpp"

namespace tremula {

/// Writes folder/mesh.pvtu, with each element's level, cluster, rank, layer and medium. Collective.
void write_mesh(const std::filesystem::path& folder, const Discretisation& discretisation);

/// The wave field outside the absorbing layers, as Lagrange hexahedra in folder/wavefield.pvd.
class SnapshotSeries {
 public:
  explicit SnapshotSeries(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Collective. The series is whole after every call.
  void add(const Discretisation& discretisation, const Solver& solver);

 private:
  std::filesystem::path folder_;
  std::vector<double> times_;
};

}  // namespace tremula
