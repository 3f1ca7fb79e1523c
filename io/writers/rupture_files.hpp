// The texts of a rupture's files.
#pragma once

#include <optional>
#include <string>

#include "ader/faults/rupture.hpp"
#include "io/readers/projection.hpp"

namespace tremula {

/// One row for each node.
std::string rupture_table(const Rupture& rupture);

/// Over all faults, at each of the slip's samples.
std::vector<SlipSample> summed_samples(const std::vector<Rupture>& ruptures);
std::string moment_table(const std::vector<SlipSample>& sums, double interval);

/// Version 2.0 of the Standard Rupture Format, with one point for each patch that has slipped.
/// Without a projection, x and y in metres stand for longitude and latitude.
std::string standard_rupture(const Rupture& rupture, const Model& model, double interval,
                             const std::optional<Projection>& projection);

}  // namespace tremula
