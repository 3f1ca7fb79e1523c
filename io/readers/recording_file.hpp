// Recorded ground motion in SAC and miniSEED files.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "signal/seismogram.hpp"

namespace tremula {

/// Displacement, velocity or acceleration, in a multiple of the SI unit.
struct MotionUnit {
  double metres = 1;
  int derivative = 1;
};
/// From "m/s", "nm" or "cm/s2". Throws InputError.
MotionUnit parse_motion_unit(const std::string& text);

/// One channel without a gap.
struct Trace {
  std::array<std::string, 4> codes;  ///< network, station, location and channel
  double start = 0;                  ///< UTC
  double interval = 0;
  std::vector<double> values;
  std::optional<MotionUnit> unit{};
  std::optional<Vec3> direction{};  ///< east, north and up
};

/// None if the file is in neither format. Throws InputError.
std::vector<Trace> read_traces(const std::filesystem::path& file);

/// One sensor's three channels, as velocity towards east, north and up.
struct Recording {
  std::array<std::string, 3> codes;
  Seismogram seismogram;  ///< named by its codes, and timed in UTC
};

/// Of a file, or of all files under a folder. `unit` holds over what the files say. `warnings`
/// gains what was assumed, and each sensor that is left out. Throws InputError for counts.
std::vector<Recording> read_recordings(const std::filesystem::path& path,
                                       std::optional<MotionUnit> unit,
                                       std::vector<std::string>& warnings);

}  // namespace tremula
