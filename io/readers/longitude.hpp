// Longitude is periodic: a file may count it from -180, from 0, or across either.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace tremula {

constexpr double kFullTurn = 360;

/// The same meridian, within half a turn of `reference`.
inline double longitude_near(double longitude, double reference) {
  return longitude - kFullTurn * std::round((longitude - reference) / kFullTurn);
}

/// Takes the jumps of a turn out of an axis: 179, -180, -179 becomes 179, 180, 181.
inline void unwrap_axis(std::vector<double>& longitudes) {
  if (longitudes.size() == 2 && std::abs(longitudes[1] - longitudes[0]) == kFullTurn) return;
  for (std::size_t i = 1; i < longitudes.size(); ++i)
    longitudes[i] = longitude_near(longitudes[i], longitudes[i - 1]);
}

/// Puts scattered longitudes on one arc, if that is under half a turn long.
inline void gather_longitudes(std::vector<double>& longitudes) {
  std::vector<double> near = longitudes;
  for (double& longitude : near) longitude = longitude_near(longitude, longitudes[0]);
  const auto [west, east] = std::ranges::minmax(near);
  if (east - west < kFullTurn / 2) longitudes = std::move(near);
}

}  // namespace tremula
