// Units as files spell them, and values that were likely meant in another one.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tremula {

enum class Dimension {
  kLength,
  kSpeed,
  kDensity,
  kStress,
  kPermeability,
  kViscosity,
  kResistance,
  kAngle,
  kRatio
};

/// The factor to SI; 0 if the unit is none of its kind. Any case and the usual spellings are taken:
/// "Kilometres", "km/s", "km.s-1", "km_s", "meters per second", "g/cc", "kg m**-3".
/// Angles go to degrees. Only a ratio may have an empty unit.
double si_factor(std::string_view unit, Dimension dimension);
/// One or two in quotes, for a message.
std::string_view usual_units(Dimension dimension);

/// For a value that was read as SI and lies outside `low` to `high`, but inside them in a customary
/// unit: "2.7 looks like g/cm3; in kg/m3 it is 2700". The sign is not looked at, and 0 is no slip.
/// It knows lengths, speeds and densities.
std::optional<std::string> unit_slip(double value, Dimension dimension, double low, double high);

}  // namespace tremula
