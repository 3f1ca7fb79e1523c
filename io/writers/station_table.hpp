#pragma once

#include "io/model/model_builder.hpp"

namespace tremula {

/// The content of stations.csv: where each receiver was asked for, and where it is.
std::string station_table(const BuiltModel& built);

}  // namespace tremula
