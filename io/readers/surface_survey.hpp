#pragma once

#include <string>
#include <vector>

#include <filesystem>
#include <optional>

#include "io/readers/projection.hpp"
#include "io/readers/value_summary.hpp"

namespace tremula {

/// A whole raster or file of points. Places are in the file's own coordinates.
struct SurfaceSurvey {
  std::optional<std::array<int, 2>> size;  ///< a raster's columns and rows
  std::array<double, 4> corners{};         ///< the ends of its first row, and of its last
  std::string system;                      ///< empty if the file names none
  std::optional<GeographicPoint> centre;
  ValueSummary metres;
  std::vector<std::string> notes;
};

/// Throws InputError.
SurfaceSurvey survey_surface(const std::filesystem::path& file);

}  // namespace tremula
