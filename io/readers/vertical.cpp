#include "io/readers/vertical.hpp"

#include <algorithm>

#include "io/text/text_fields.hpp"

namespace tremula {
namespace {

constexpr double kReachPerSpan = 0.01;
constexpr double kLongestReach = 50;

using Phrases = std::initializer_list<std::string_view>;

/// Which list has the phrase that begins a word of the text first. What follows is only a remark,
/// as in "below sea level, negative above ground".
std::optional<int> first_spoken(std::string_view text, std::initializer_list<Phrases> lists) {
  std::string words = " ";
  for (const std::string& word : split(lower_case(text), " \t_-,;:()[]")) words += word + " ";
  std::erase(words, '.');
  std::optional<int> found;
  std::size_t earliest = kNowhere;
  int index = 0;
  for (const Phrases& phrases : lists) {
    for (const std::string_view phrase : phrases) {
      const std::size_t at = words.find(" " + std::string(phrase));
      if (at < earliest) found = index;
      earliest = std::min(earliest, at);
    }
    ++index;
  }
  return found;
}

}  // namespace

std::optional<DepthDatum> datum_in(std::string_view words) {
  const std::optional<int> datum =
      first_spoken(words, {{"surface", "topograph", "terrain"},
                           {"sea level", "sealevel", "sea surface", "msl ", "amsl ", "bmsl ",
                            "bsl ", "asl ", "geoid", "ellipsoid"},
                           {"sea floor", "seafloor", "sea bed", "seabed", "sea bottom",
                            "ocean floor", "ocean bottom", "water bottom", "mudline", "bsf ",
                            "mbsf ", "bathymetr", "ground ", "solid ", "land surface"}});
  if (datum) return static_cast<DepthDatum>(*datum);
  if (first_spoken(words, {{"altitude", "elev"}})) return DepthDatum::kSeaLevel;
  return std::nullopt;
}

std::optional<bool> points_down(std::string_view words) {
  std::optional<int> way = first_spoken(words, {{"down ", "downward"}, {"up ", "upward"}});
  if (!way)
    way = first_spoken(words, {{"below", "depth"}, {"above", "elev", "height", "altitude"}});
  return way ? std::optional(*way == 0) : std::nullopt;
}

double vertical_unit(std::string_view words) {
  if (const double whole = si_factor(words, Dimension::kLength); whole > 0) return whole;
  return si_factor(words.substr(0, words.find_first_of(" _,(")), Dimension::kLength);
}

double silent_reach(const Interval& depths) {
  return std::min(kReachPerSpan * depths.length(), kLongestReach);
}

}  // namespace tremula
