#include "io/readers/vertical.hpp"

#include <algorithm>

#include "io/text/text_fields.hpp"

namespace tremula {
namespace {

constexpr double kReachPerSpan = 0.01;
constexpr double kLongestReach = 50;

/// Whether one of the phrases begins a word of the text.
bool speaks_of(std::string_view text, std::initializer_list<std::string_view> phrases) {
  std::string words;
  for (const std::string& word : split(lower_case(text), " \t_-,;:()[]")) words += " " + word;
  std::erase(words, '.');
  return std::ranges::any_of(phrases, [&](std::string_view phrase) {
    return words.find(" " + std::string(phrase)) != kNowhere;
  });
}

}  // namespace

std::optional<DepthDatum> datum_in(std::string_view words) {
  if (speaks_of(words, {"sea floor", "seafloor", "sea bed", "seabed", "sea bottom", "ocean floor",
                        "ocean bottom", "water bottom", "mudline", "bsf", "mbsf", "bathymetr",
                        "ground", "solid", "land surface"}))
    return DepthDatum::kSeaFloor;
  if (speaks_of(words, {"sea level", "sealevel", "sea surface", "msl", "amsl", "bmsl", "bsl", "asl",
                        "geoid", "ellipsoid", "altitude"}))
    return DepthDatum::kSeaLevel;
  if (speaks_of(words, {"surface", "topograph", "terrain"})) return DepthDatum::kSurface;
  return std::nullopt;
}

std::optional<bool> points_down(std::string_view words) {
  if (speaks_of(words, {"down"})) return true;
  if (speaks_of(words, {"up"})) return false;
  if (speaks_of(words, {"below", "depth"})) return true;
  if (speaks_of(words, {"above", "elev", "height", "altitude"})) return false;
  return std::nullopt;
}

double vertical_unit(std::string_view words) {
  if (const double whole = si_factor(words, Dimension::kLength); whole > 0) return whole;
  return si_factor(words.substr(0, words.find_first_of(" _,(")), Dimension::kLength);
}

double silent_reach(const Interval& depths) {
  return std::min(kReachPerSpan * depths.length(), kLongestReach);
}

}  // namespace tremula
