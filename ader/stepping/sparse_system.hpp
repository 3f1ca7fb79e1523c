#pragma once

#include <memory>
#include <vector>

#include "amr/communicator.hpp"

namespace tremula {

/// Whether this program was built with MUMPS.
bool has_sparse_solver();

/// One rank's entries of a matrix, with indices from 0. Those at one place add up.
struct SparseEntries {
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;

  void add(int row, int column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  }
};

/// The multifrontal factors of a matrix, spread over the ranks. Each rank has a run of the
/// unknowns, in the ranks' order. Calls are collective, and throw SharedFailure.
class SparseSystem {
 public:
  SparseSystem(const Communicator& communicator, int own_unknowns, SparseEntries entries);
  ~SparseSystem();
  SparseSystem(const SparseSystem&) = delete;
  SparseSystem& operator=(const SparseSystem&) = delete;

  /// Turns this rank's part of a right-hand side into that of the solution.
  void solve(std::vector<double>& own);

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace tremula
