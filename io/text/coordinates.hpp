// Where a file of events, sub-faults or stations puts a point.
#pragma once

#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {

/// What a format's longitude and latitude hold. SPECFEM lets them be x and y.
enum class Coordinates { kDegrees, kMetres };
enum class Compass { kEast, kNorth };

struct NotInDegrees : InputError {
  using InputError::InputError;
};

/// Degrees may have a degree sign and a hemisphere's letter. Throws NotInDegrees if the number is
/// too large for an angle, and otherwise InputError.
double read_coordinate(TextLines& file, const std::string& field, int line, Compass direction,
                       Coordinates coordinates);

/// In metres, from kilometres under a surface.
double read_depth_in_km(TextLines& file, const std::string& field, int line);

}  // namespace tremula
