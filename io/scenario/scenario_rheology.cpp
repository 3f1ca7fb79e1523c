// Attenuation, anisotropy, flow and pores.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <map>

#include "io/scenario/scenario_parts.hpp"
#include "physics/media/anisotropy.hpp"
#include "physics/media/porous.hpp"

namespace tremula {
namespace {

Dimension dimension_of_key(std::string_view key) {
  const auto is = [&](const Section::Words& keys) { return std::ranges::count(keys, key) > 0; };
  if (key.starts_with('c') || is({"lambda", "mu", "m"})) return Dimension::kStress;
  if (key.starts_with("rho")) return Dimension::kDensity;
  if (is({"tilt", "azimuth", "spin"})) return Dimension::kAngle;
  if (key == "permeability") return Dimension::kPermeability;
  if (key == "viscosity") return Dimension::kViscosity;
  return key == "resistance" ? Dimension::kResistance : Dimension::kRatio;
}

/// Keys that are numbers, formulas or grids, with the ranges that they must stay in.
class Parameters {
 public:
  static constexpr Interval kAny{-kHuge, kHuge};
  static constexpr Interval kPositive{std::numeric_limits<double>::min(), kHuge};

  /// A number is checked at once.
  void read(const Section& section, std::string_view key, const Interval& range) {
    if (section.is_table(key)) {
      all_.emplace(key, Parameter{Formula(), range, section.where(key), grids_.size()});
      grids_.push_back(read_gridded_value(section, key, dimension_of_key(key)));
      return;
    }
    if (!section.is_text(key))
      range == kPositive ? section.positive(key) : section.within(key, range.low, range.high);
    all_.emplace(key, Parameter{read_formula(section, key, Formula::Variables::kSpatial), range,
                                section.where(key)});
  }
  void read_if_given(const Section& section, const Section::Words& keys) {
    for (const std::string_view key : keys) {
      if (section.has(key)) read(section, key, kAny);
    }
  }

  bool has(std::string_view key) const { return all_.contains(key); }
  const std::vector<GriddedValue>& grids() const { return grids_; }
  bool are_constant() const {
    return grids_.empty() && std::ranges::all_of(all_, [](const auto& entry) {
             return entry.second.formula.is_constant();
           });
  }

  /// 0 if it was not read.
  double at(std::string_view key, const Rheology::Place& place) const {
    const auto found = all_.find(key);
    if (found == all_.end()) return 0;
    const auto& [formula, range, where, grid] = found->second;
    const double value = grid ? place.from_grids[*grid] : formula(place.position, place.depth);
    if (range.low <= value && value <= range.high) return value;
    throw InputError(fmt::format(
        "{}: must be {}, but is {:.6g} at ({:.6g})", where,
        range == kPositive ? "positive" : fmt::format("from {:g} to {:g}", range.low, range.high),
        value, fmt::join(place.position, ", ")));
  }

 private:
  struct Parameter {
    Formula formula;
    Interval range;
    std::string where;
    std::optional<std::size_t> grid{};  ///< its index, if it stands for the formula
  };
  std::map<std::string, Parameter, std::less<>> all_;
  std::vector<GriddedValue> grids_;
};

const std::vector<std::string>& names_of_moduli() {
  static const std::vector<std::string> kNames = [] {
    std::vector<std::string> names;
    for (int i = 1; i <= 6; ++i) {
      for (int j = i; j <= 6; ++j) names.push_back(fmt::format("c{}{}", i, j));
    }
    return names;
  }();
  return kNames;
}

void read_stiffness(const Section& layer, Parameters& parameters) {
  const Section::Words names(names_of_moduli().begin(), names_of_moduli().end());
  const Section section = layer.section("stiffness", names);
  for (const std::string_view name : {"c11", "c33", "c44", "c66"})
    parameters.read(section, name, Parameters::kPositive);
  const auto given =
      std::ranges::count_if(names, [&](std::string_view name) { return section.has(name); });
  for (const std::string_view name : {"c22", "c55", "c12", "c13", "c23"}) {
    if (given != 5 || !section.has("c13")) parameters.read(section, name, Parameters::kAny);
  }
  parameters.read_if_given(section, names);
}

/// Omitted constants are 0, or follow from the five of a medium that is transversely isotropic
/// about z.
Matrix stiffness_at(const Parameters& parameters, const Rheology::Place& place) {
  Matrix c(6, 6);
  for (const std::string& name : names_of_moduli())
    c(name[1] - '1', name[2] - '1') = c(name[2] - '1', name[1] - '1') = parameters.at(name, place);
  if (parameters.has("c22")) return c;
  c(1, 1) = c(0, 0);
  c(4, 4) = c(3, 3);
  c(0, 1) = c(1, 0) = c(0, 0) - 2 * c(5, 5);
  c(1, 2) = c(2, 1) = c(0, 2);
  return c;
}

Rheology read_anisotropy(const Section& layer) {
  const bool is_thomsen = !layer.has("stiffness");
  layer.forbid({"flow", "pores"}, "does not go with anisotropy");
  Parameters parameters;
  if (is_thomsen) {
    const Section::Words names{"epsilon", "delta", "gamma"};
    parameters.read_if_given(layer.section("thomsen", names), names);
  } else {
    layer.forbid({"vp", "vs", "thomsen", "file", "min_vs"},
                 "cannot be given together with a stiffness");
    parameters.read(layer, "rho", Parameters::kPositive);
    read_stiffness(layer, parameters);
  }
  parameters.read_if_given(layer, {"tilt", "azimuth", "spin"});
  const std::string where = layer.where(is_thomsen ? "thomsen" : "stiffness");
  const auto medium = [=](const Isotropic& along_axis, const Rheology::Place& place) {
    const auto at = [&](std::string_view key) { return parameters.at(key, place); };
    const double rho = is_thomsen ? along_axis.rho : at("rho");
    Matrix stiffness = is_thomsen ? Matrix() : stiffness_at(parameters, place);
    const Thomsen thomsen{at("epsilon"), at("delta"), at("gamma")};
    const Vec3 angles{at("tilt"), at("azimuth"), at("spin")};
    try {
      if (is_thomsen && std::min({rho, along_axis.vp, along_axis.vs}) <= 0)
        throw InputError("needs a positive vp, vs and rho");
      if (is_thomsen) stiffness = transversely_isotropic(along_axis, thomsen);
      stiffness = tilted(stiffness, angles[0], angles[1], angles[2]);
      return place.stands_for_all ? anisotropic_medium(rho, stiffness)
                                  : anisotropic_node(rho, stiffness);
    } catch (const InputError& error) {
      throw InputError(fmt::format(
          "{}: {}{}", where, error.what(),
          place.stands_for_all ? ""
                               : fmt::format(", at ({:.6g})", fmt::join(place.position, ", "))));
    }
  };
  return {Physics::kAnisotropic, parameters.are_constant(), is_thomsen, medium, parameters.grids()};
}

/// Returns whether it says "sealed".
bool read_pore_surface(const Section& section, Parameters& parameters) {
  if (!section.has("surface")) return false;
  if (section.is_text("surface")) return section.choice("surface", {"open", "sealed"}) == 1;
  const Section table = section.section("surface", {"resistance", "tau"});
  if (table.has("resistance") == table.has("tau")) table.fail({}, "needs either resistance or tau");
  table.has("tau") ? parameters.read(table, "tau", {0, 1})
                   : parameters.read(table, "resistance", {0, 1e30});
  return false;
}

Rheology read_pores(const Section& layer) {
  layer.forbid({"vp", "vs", "rho", "file", "min_vs", "flow", "qp", "qs", "kosloff"},
               "does not go with pores");
  const Section section =
      layer.section("pores", {"porosity", "rho_solid", "rho_fluid", "tortuosity", "permeability",
                              "viscosity", "lambda", "mu", "m", "beta", "surface"});
  Parameters parameters;
  parameters.read(section, "porosity", {1e-6, 1 - 1e-6});
  parameters.read(section, "viscosity", {0, 1e30});
  parameters.read(section, "tortuosity", {1, 1e6});
  parameters.read(section, "lambda", Parameters::kAny);
  parameters.read(section, "beta", {0, 1});
  for (const std::string_view key : {"rho_fluid", "rho_solid", "mu", "m"})
    parameters.read(section, key, Parameters::kPositive);
  if (section.is_text("viscosity") || section.is_table("viscosity") ||
      section.number("viscosity") > 0)
    parameters.read(section, "permeability", Parameters::kPositive);
  const bool is_sealed = read_pore_surface(section, parameters);
  const auto medium = [=, where = section.where("lambda")](const Isotropic&,
                                                           const Rheology::Place& place) {
    const auto at = [&](std::string_view key) { return parameters.at(key, place); };
    const double porosity = at("porosity");
    const double rho_fluid = at("rho_fluid");
    const double tau = parameters.has("tau") ? at("tau") : (is_sealed ? 0 : 1);
    const Pores pores{rho_fluid,
                      at("tortuosity") * rho_fluid / porosity,
                      parameters.has("permeability") ? at("viscosity") / at("permeability") : 0,
                      at("lambda"),
                      at("mu"),
                      at("m"),
                      at("beta"),
                      tau == 0 ? kInfinity : (1 - tau) / tau + at("resistance")};
    if (3 * pores.lambda + 2 * pores.mu <= 0)
      throw InputError(where + ": leaves the frame no positive bulk modulus");
    return porous_medium(porosity * rho_fluid + (1 - porosity) * at("rho_solid"), pores,
                         place.duration);
  };
  return {Physics::kPorous, parameters.are_constant(), false, medium, parameters.grids()};
}

}  // namespace

Section::Words with_rheology_keys(Section::Words keys) {
  keys.insert(keys.end(), {"qp", "qs", "kosloff", "flow", "stiffness", "thomsen", "tilt", "azimuth",
                           "spin", "pores"});
  return keys;
}

bool read_rheology(const Section& section, MediumSpec& spec) {
  const auto formula = [](const Section& table, std::string_view key) {
    return table.has(key) ? std::optional(read_formula(table, key, Formula::Variables::kSpatial))
                          : std::nullopt;
  };
  spec.qp = formula(section, "qp");
  spec.qs = formula(section, "qs");
  spec.kosloff = formula(section, "kosloff");
  if (spec.qs && !spec.qp) section.fail("qp", "is missing; it goes with qs");
  if (spec.qp) section.forbid({"kosloff"}, "cannot be given together with qp");
  if (section.has("stiffness") || section.has("thomsen")) {
    return !spec.rheology.emplace(read_anisotropy(section)).takes_speeds;
  }
  section.forbid({"tilt", "azimuth", "spin"}, "goes with stiffness or thomsen");
  if (section.has("pores")) {
    spec.rheology = read_pores(section);
    return true;
  }
  if (!section.has("flow")) return false;
  section.forbid({"qp", "kosloff"}, "does not go with a flow");
  if (section.is_table("flow")) {
    const Section flow = section.section("flow", {"x", "y", "z"});
    for (const std::string_view axis : {"x", "y", "z"})
      spec.flow.push_back(formula(flow, axis).value_or(Formula()));
  } else {
    for (const double component : section.numbers("flow", 3, 3)) spec.flow.emplace_back(component);
  }
  return false;
}

}  // namespace tremula
