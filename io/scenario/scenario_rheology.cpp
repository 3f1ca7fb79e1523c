// Attenuation, anisotropy, flow and pores.
#include <fmt/format.h>

#include <limits>

#include "io/scenario/scenario_parts.hpp"
#include "physics/media/anisotropy.hpp"
#include "physics/media/porous.hpp"

namespace tremula {
namespace {

/// Omitted constants are 0, or follow from those given if they are the five of a medium that is
/// transversely isotropic about z.
Matrix read_stiffness(const Section& layer) {
  std::vector<std::string> names;
  for (int i = 1; i <= 6; ++i) {
    for (int j = i; j <= 6; ++j) names.push_back(fmt::format("c{}{}", i, j));
  }
  const Section section = layer.section("stiffness", {names.begin(), names.end()});
  Matrix c(6, 6);
  int given = 0;
  for (const std::string& name : names) {
    c(name[1] - '1', name[2] - '1') = c(name[2] - '1', name[1] - '1') = section.number_or(name, 0);
    given += section.has(name) ? 1 : 0;
  }
  const bool is_transverse = given == 5 && section.has("c13");
  for (const std::string_view name : {"c11", "c33", "c44", "c66"}) section.positive(name);
  if (is_transverse) {
    c(1, 1) = c(0, 0);
    c(4, 4) = c(3, 3);
    c(0, 1) = c(1, 0) = c(0, 0) - 2 * c(5, 5);
    c(1, 2) = c(2, 1) = c(0, 2);
    return c;
  }
  for (const std::string_view name : {"c22", "c55", "c12", "c13", "c23"}) section.number(name);
  return c;
}

Medium read_anisotropic(const Section& layer) {
  const std::string_view key = layer.has("stiffness") ? "stiffness" : "thomsen";
  layer.forbid({"file", "min_vs", "flow", "pores"}, "does not go with anisotropy");
  const double rho = layer.positive("rho");
  Matrix stiffness;
  if (layer.has("stiffness")) {
    layer.forbid({"vp", "vs", "thomsen"}, "cannot be given together with a stiffness");
    stiffness = read_stiffness(layer);
  } else {
    const Section section = layer.section("thomsen", {"epsilon", "delta", "gamma"});
    const Isotropic along_axis{rho, layer.positive("vp"), layer.positive("vs")};
    const Thomsen thomsen{section.number_or("epsilon", 0), section.number_or("delta", 0),
                          section.number_or("gamma", 0)};
    stiffness = reading(layer, key, [&] { return transversely_isotropic(along_axis, thomsen); });
  }
  stiffness = tilted(stiffness, layer.number_or("tilt", 0), layer.number_or("azimuth", 0),
                     layer.number_or("spin", 0));
  return reading(layer, key, [&] { return anisotropic_medium(rho, stiffness); });
}

double read_pore_resistance(const Section& section) {
  constexpr double kSealed = std::numeric_limits<double>::infinity();
  if (!section.has("surface")) return 0;
  if (section.is_text("surface"))
    return section.choice("surface", {"open", "sealed"}) == 0 ? 0 : kSealed;
  const Section table = section.section("surface", {"resistance", "tau"});
  if (table.has("resistance") == table.has("tau")) table.fail({}, "needs either resistance or tau");
  if (table.has("resistance")) return table.within("resistance", 0, 1e30);
  const double tau = table.within("tau", 0, 1);
  return tau == 0 ? kSealed : (1 - tau) / tau;
}

void read_pores(const Section& layer, MediumSpec& spec) {
  layer.forbid({"vp", "vs", "rho", "file", "min_vs", "flow", "qp", "qs", "kosloff"},
               "does not go with pores");
  const Section section =
      layer.section("pores", {"porosity", "rho_solid", "rho_fluid", "tortuosity", "permeability",
                              "viscosity", "lambda", "mu", "m", "beta", "surface"});
  const double porosity = section.within("porosity", 1e-6, 1 - 1e-6);
  const double viscosity = section.within("viscosity", 0, 1e30);
  const double rho_fluid = section.positive("rho_fluid");
  const Pores pores{rho_fluid,
                    section.within("tortuosity", 1, 1e6) * rho_fluid / porosity,
                    viscosity > 0 ? viscosity / section.positive("permeability") : 0,
                    section.number("lambda"),
                    section.positive("mu"),
                    section.positive("m"),
                    section.within("beta", 0, 1),
                    read_pore_resistance(section)};
  if (3 * pores.lambda + 2 * pores.mu <= 0)
    section.fail("lambda", "leaves the frame no positive bulk modulus");
  const double rho = porosity * rho_fluid + (1 - porosity) * section.positive("rho_solid");
  spec.whole = [=](double duration) { return porous_medium(rho, pores, duration); };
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
    spec.whole = [medium = read_anisotropic(section)](double) { return medium; };
    return true;
  }
  section.forbid({"tilt", "azimuth", "spin"}, "goes with stiffness or thomsen");
  if (section.has("pores")) {
    read_pores(section, spec);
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
