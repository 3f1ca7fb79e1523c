#include "io/text/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <initializer_list>
#include <numbers>

namespace tremula {
namespace {

/// In lower case and in symbols, without what joins or raises its factors.
std::string bare_unit(std::string_view unit) {
  std::string bare(unit);
  for (char& c : bare) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  for (const auto& [from, to] :
       std::initializer_list<std::array<std::string_view, 2>>{{"\u00B3", "3"},
                                                              {"\u00B2", "2"},
                                                              {"\u00B9", "1"},
                                                              {"\u207B", ""},
                                                              {"\u00B7", ""},
                                                              {"per", "/"},
                                                              {"meter", "metre"},
                                                              {"metres", "m"},
                                                              {"metre", "m"},
                                                              {"grams", "g"},
                                                              {"gram", "g"},
                                                              {"kilo", "k"},
                                                              {"centi", "c"},
                                                              {"deci", "d"},
                                                              {"milli", "m"},
                                                              {"feet", "ft"},
                                                              {"foot", "ft"}}) {
    for (std::size_t at = bare.find(from); at != std::string::npos; at = bare.find(from, at))
      bare.replace(at, from.size(), to);
  }
  std::erase_if(
      bare, [](char c) { return std::string_view(" ./_^*-()").find(c) != std::string_view::npos; });
  return bare;
}

double metres_in(std::string_view bare) {
  constexpr double kSurveyFoot = 1200.0 / 3937;
  constexpr std::array<std::pair<std::string_view, double>, 12> kLengths{
      {{"m", 1},
       {"km", 1000},
       {"dm", 0.1},
       {"cm", 0.01},
       {"mm", 0.001},
       {"ft", 0.3048},
       {"internationalft", 0.3048},
       {"ussurveyft", kSurveyFoot},
       {"usft", kSurveyFoot},
       {"ftus", kSurveyFoot},
       {"surveyft", kSurveyFoot},
       {"kft", 304.8}}};
  for (const auto& [name, metres] : kLengths) {
    if (name == bare) return metres;
  }
  return 0;
}

}  // namespace

double si_factor(std::string_view unit, Dimension dimension) {
  const std::string bare = bare_unit(unit);
  const auto is = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, bare) > 0;
  };
  const auto among = [&](std::initializer_list<std::pair<std::string_view, double>> units) {
    const auto* const found =
        std::ranges::find(units, bare, [](const auto& one) { return one.first; });
    return found == units.end() ? 0 : found->second;
  };
  constexpr double kDarcy = 9.869233e-13;
  switch (dimension) {
    case Dimension::kStress:
      return among(
          {{"pa", 1}, {"pascal", 1}, {"nm2", 1}, {"kpa", 1e3}, {"mpa", 1e6}, {"gpa", 1e9}});
    case Dimension::kPermeability:
      return among({{"m2", 1},
                    {"d", kDarcy},
                    {"darcy", kDarcy},
                    {"md", kDarcy / 1000},
                    {"mdarcy", kDarcy / 1000}});
    case Dimension::kViscosity:
      return among({{"pas", 1}, {"mpas", 1e-3}, {"cp", 1e-3}, {"cpoise", 1e-3}});
    case Dimension::kResistance:
      return among({{"pasm", 1}, {"pasm1", 1}});
    case Dimension::kAngle:
      if (is({"deg", "degree", "degrees", "\u00B0"})) return 1;
      return is({"rad", "radian", "radians"}) ? 180 / std::numbers::pi : 0;
    case Dimension::kRatio:
      if (bare == "%" || bare == bare_unit("percent")) return 0.01;
      return is({"", "1", "none", "fraction", "dimensionless"}) ? 1 : 0;
    case Dimension::kLength:
      return metres_in(bare);
    case Dimension::kSpeed:
      for (const std::string_view time : {"s", "s1", "sec", "sec1", "second", "second1"}) {
        if (bare.ends_with(time)) return metres_in(bare.substr(0, bare.size() - time.size()));
      }
      return 0;
    default:
      if (is({"kgm3", "kgcubicm"})) return 1;
      // "Mg/m3" is the megagram.
      return is({"gcm3", "gcc", "gmcc", "gmcm3", "grcm3", "gcubiccm", "gml", "kgl", "kgdm3", "tm3",
                 "mgm3"})
                 ? 1000
                 : 0;
  }
}

std::string_view usual_units(Dimension dimension) {
  constexpr std::array kUsual{R"("m" or "km")",   R"("m/s" or "km/s")",   R"("kg/m3" or "g/cm3")",
                              R"("Pa" or "GPa")", R"("m2" or "mD")",      R"("Pa s" or "cP")",
                              R"("Pa s/m")",      R"("degree" or "rad")", R"("1" or "%")"};
  return kUsual[static_cast<std::size_t>(dimension)];
}

std::optional<std::string> unit_slip(double value, Dimension dimension, double low, double high) {
  const auto fits = [&](double x) { return low <= std::abs(x) && std::abs(x) <= high; };
  if (value == 0 || fits(value)) return std::nullopt;
  // The SI unit, and the others in the order of their likelihood.
  constexpr std::array<std::array<std::string_view, 4>, 3> kUnits{
      {{"m", "km", "cm", "mm"}, {"m/s", "km/s", "cm/s", "mm/s"}, {"kg/m3", "g/cm3"}}};
  const auto& units = kUnits[static_cast<std::size_t>(dimension)];
  for (const std::string_view unit : units) {
    const double meant = value * si_factor(unit, dimension);
    if (meant != 0 && fits(meant))
      return fmt::format("{:.6g} looks like {}; in {} it is {:.6g}", value, unit, units[0], meant);
  }
  return std::nullopt;
}

}  // namespace tremula
