#include "io/text/coordinates.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tremula {

double read_coordinate(TextLines& file, const std::string& field, int line, Compass direction,
                       Coordinates coordinates) {
  constexpr double kFarthest = 1e8;
  const bool is_east = direction == Compass::kEast;
  if (coordinates == Coordinates::kMetres)
    return file.within(field, line, is_east ? "x" : "y", -kFarthest, kFarthest);

  std::string_view digits = field;
  double sign = 1;
  if (digits.size() > 1 && !digits.starts_with('-')) {
    const std::size_t letter = std::string_view(is_east ? "EeWw" : "NnSs").find(digits.back());
    if (letter != kNowhere) {
      digits = trim(digits.substr(0, digits.size() - 1));
      sign = letter < 2 ? 1 : -1;
    }
  }
  if (constexpr std::string_view kDegree = "\u00B0"; digits.ends_with(kDegree))
    digits.remove_suffix(kDegree.size());
  const std::string_view name = is_east ? "the longitude" : "the latitude";
  const std::string number(digits);
  const double value = sign * file.number(is_number(number) ? number : field, line, name);
  const double most = is_east ? 360 : 90;
  if (std::abs(value) <= most) return value;
  throw NotInDegrees(
      fmt::format("{0}, line {1}: {2} must lie between -{3} and {3}, not {4:.40}; {5}if the file "
                  "holds x and y, "
                  "set coordinates = \"metres\"",
                  file.path.string(), line, name, most, field,
                  std::abs(value) <= 360 ? "longitude and latitude may be swapped, or " : ""));
}

double read_depth_in_km(TextLines& file, const std::string& field, int line) {
  constexpr double kHighest = -10;
  constexpr double kDeepest = 800;
  const double value = file.number(field, line, "the depth in km");
  if (value >= kHighest && value <= kDeepest) return 1000 * value;
  const bool fits_in_metres = value >= 1000 * kHighest && value <= 1000 * kDeepest;
  reject(file.path, line,
         fmt::format("the depth in km must lie between {} and {}, not {:.40}{}", kHighest, kDeepest,
                     field, fits_in_metres ? ", which looks like metres" : ""));
}

}  // namespace tremula
