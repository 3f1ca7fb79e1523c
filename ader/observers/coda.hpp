#pragma once

#include <optional>
#include <vector>

#include "support/limits.hpp"

namespace tremula {

/// The kinetic energy through a silence of the sources, in which it has no cause to rise. Unlike
/// the whole energy, it is not buried under that of the lasting strain.
///
/// It is kept as its greatest value in each of a row of stages. They lengthen with the silence, so
/// that the swing of any one mode spans too few of them to pass for growth.
struct Coda {
  double start = -1;  ///< of the silence
  double stage_start = 0;
  int readings_in_stage = 0;
  std::vector<double> stages{};

  void add(double time, double kinetic_energy);

  /// The factor by which it has risen over its lowest, if it has done so steadily and still does.
  /// Nothing under `floor` counts. Over `loud` a smaller rise does, lest it pass the signal first.
  std::optional<double> growth(double floor, double loud = kHuge) const;
};

}  // namespace tremula
