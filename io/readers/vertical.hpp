// What every reader of the ground takes a vertical coordinate to mean, and how far a model reaches.
#pragma once

#include <optional>
#include <string>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// The surface is the model's top, which may be water; the sea floor is that of its solid ground.
enum class DepthDatum { kSurface, kSeaLevel, kSeaFloor };
constexpr std::array<std::string_view, 3> kDatumNames{"surface", "sea_level", "sea_floor"};

/// From words such as "depth below sea floor", or one of CF's standard names.
std::optional<DepthDatum> datum_in(std::string_view words);
/// From words such as "down", "km_upward", "elevation" or "depth below the geoid".
std::optional<bool> points_down(std::string_view words);
/// The metres in a unit that may have more words after it, as "km_downward" has; or 0.
double vertical_unit(std::string_view words);

/// How far a model with these depths is continued up or down without a note.
double silent_reach(const Interval& depths);

}  // namespace tremula
