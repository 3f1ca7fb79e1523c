// Errors estimated from a sequence of ever finer solutions, with no reference.
#pragma once

#include <optional>
#include <vector>

#include "signal/seismogram.hpp"

namespace tremula {

struct Convergence {
  /// Relative L2 errors, as [level][receiver].
  std::vector<std::vector<double>> errors;
  /// The last change between levels over the one before; known from three levels on.
  std::optional<double> contraction;
  /// If not, the changes do not shrink, and the finest level's error may be far larger.
  bool converges = true;
};

/// `levels` holds at least two sets of the same receivers, from coarse to fine.
///
/// With r the contraction and c its last change, the finest level is taken to be off by the rest
/// of a geometric series, c r / (1 - r). The others' errors combine that with their distance from
/// it. r is at least `planned_contraction`, since a change can be small by luck.
///
/// Meshes chosen for an accuracy are unrelated, and their errors fall unevenly. If the last change
/// is within what was `promised` of the last level but one, the planned r stands.
Convergence estimate_errors(const std::vector<std::vector<Seismogram>>& levels,
                            double planned_contraction, double promised = 0);

}  // namespace tremula
