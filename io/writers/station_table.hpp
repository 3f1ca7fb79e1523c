#pragma once

#include "io/model/model_builder.hpp"

namespace tremula {

/// For a CSV file: quoted, and with an apostrophe before what a spreadsheet would run as a formula.
std::string text_cell(const std::string& text);

/// The content of stations.csv: where each receiver was asked for, and where it is.
std::string station_table(const BuiltModel& built);

}  // namespace tremula
