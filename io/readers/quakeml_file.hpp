#pragma once

#include "io/readers/event_file.hpp"

namespace tremula {

/// Follows QuakeML 1.2's identifiers to each event's origins, mechanism and magnitude. A fault in
/// one event becomes its defect. Throws InputError.
std::vector<Event> read_quakeml(TextLines& file);

}  // namespace tremula
