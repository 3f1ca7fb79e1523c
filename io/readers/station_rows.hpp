#pragma once

#include "io/readers/station_file.hpp"

namespace tremula {

/// Each row of a list in text, by its header, or else in the order of SPECFEM's STATIONS. Throws
/// InputError.
std::vector<Station> read_station_rows(TextLines& file, std::optional<Coordinates> coordinates,
                                       std::vector<std::string>& notes);

}  // namespace tremula
