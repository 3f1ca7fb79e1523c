#pragma once

#include <filesystem>
#include <vector>

#include "ader/solver.hpp"
#include "io/output_spec.hpp"

namespace tremula {

/// Writes folder/mesh.pvtu, with each element's level, cluster, rank, layer and medium. Collective.
void write_mesh(const std::filesystem::path& folder, const Discretisation& discretisation);

/// The wave field outside the absorbing layers, in folder/NAME.pvd: a volume as Lagrange hexahedra,
/// a surface or slice as quadrilaterals.
class SnapshotSeries {
 public:
  SnapshotSeries(std::filesystem::path folder, View view)
      : folder_(std::move(folder)), view_(std::move(view)) {}

  /// Collective. The series is whole after every call.
  void add(const Discretisation& discretisation, const Solver& solver);

 private:
  std::filesystem::path folder_;
  View view_;
  std::vector<double> times_;
};

}  // namespace tremula
