#include "io/scenario/scenario_parts.hpp"
#include "io/text/units.hpp"
#include "physics/attenuation/relaxation.hpp"

namespace tremula {
namespace {

SurfaceMeaning read_surface_meaning(const Section& section) {
  SurfaceMeaning meaning;
  if (section.has("unit")) {
    meaning.metres = si_factor(section.text("unit"), Dimension::kLength);
    if (meaning.metres == 0)
      section.fail("unit", R"(must be a length, such as "m", "km", "cm", "ft" or "ftUS")");
  }
  if (section.has("positive")) meaning.are_down = section.choice("positive", {"up", "down"}) == 1;
  if (section.has("no_data"))
    meaning.no_data = section.is_list("no_data") ? section.numbers("no_data", 0, 1000)
                                                 : std::vector{section.number("no_data")};
  if (section.has("variable")) meaning.variable = section.text("variable");
  return meaning;
}

std::map<std::string, std::string> read_variables(const Section& layer,
                                                  const Section::Words& names) {
  const Section section = layer.section("variables", names);
  std::map<std::string, std::string> variables;
  for (const std::string_view name : names) {
    if (section.has(name)) variables.emplace(name, section.text(name));
  }
  return variables;
}

/// A table with files or a formula.
SurfaceSpec read_surface_table(const Section& section, Scenario& scenario) {
  if (section.has("file") == section.has("formula"))
    section.fail({}, "needs either file or formula");
  SurfaceSpec spec;
  spec.where = section.where(section.has("file") ? "file" : "formula");
  if (section.has("formula")) {
    section.forbid({"crs", "unit", "positive", "no_data", "variable"}, "goes with a file");
    spec.formula = read_formula(section, "formula", Formula::Variables::kHorizontal);
    return spec;
  }
  spec.files = section.files("file");
  if (section.has("crs")) spec.crs = section.text("crs");
  spec.meaning = read_surface_meaning(section);
  scenario.inputs.insert(scenario.inputs.end(), spec.files.begin(), spec.files.end());
  return spec;
}

/// From the one of the two keys that is given: a number, a formula, or a table.
SurfaceSpec read_surface(const Section& section, std::string_view elevation_key,
                         std::string_view depth_key, Scenario& scenario) {
  const bool is_depth = section.has(depth_key);
  if (is_depth)
    section.forbid({elevation_key}, "cannot be given together with " + std::string(depth_key));
  const std::string_view key = is_depth ? depth_key : elevation_key;
  SurfaceSpec spec =
      section.is_table(key)
          ? read_surface_table(section.section(key, {"file", "formula", "crs", "unit", "positive",
                                                     "no_data", "variable"}),
                               scenario)
          : SurfaceSpec{read_formula(section, key, Formula::Variables::kHorizontal),
                        {},
                        {},
                        false,
                        section.where(key)};
  spec.is_depth = is_depth;
  return spec;
}

SurfaceSpec read_terrain(const Section& root, Scenario& scenario) {
  if (!root.has("topography"))
    return {Formula(scenario.domain[2].high), {}, {}, false, root.where("domain")};
  const Section section = root.section("topography", {"file", "formula", "crs", "unit", "positive",
                                                      "no_data", "variable", "min_wavelength"});
  scenario.terrain_wavelength = section.optional_positive("min_wavelength");
  return read_surface_table(section, scenario);
}

std::optional<DepthDatum> read_file_datum(const Section& section) {
  if (!section.has("depths_from")) return std::nullopt;
  return static_cast<DepthDatum>(
      section.choice("depths_from", {kDatumNames.begin(), kDatumNames.end()}));
}

std::optional<double> read_depth_unit(const Section& section) {
  if (!section.has("depth_unit")) return std::nullopt;
  return section.choice("depth_unit", {"m", "km"}) == 0 ? 1 : 1000;
}

MediumSpec read_medium(const Section& section, Scenario& scenario) {
  MediumSpec spec;
  spec.where = section.where();
  spec.min_vs = section.optional_positive("min_vs").value_or(0);
  const bool is_complete = read_rheology(section, spec);
  if (spec.rheology)
    std::ranges::transform(spec.rheology->grids, std::back_inserter(scenario.inputs),
                           &GriddedValue::file);
  if (is_complete) return spec;
  if (section.has("file")) {
    spec.takes_q_from_file = scenario.reference_frequency && !spec.qp && !spec.kosloff;
    section.forbid({"vp", "vs", "rho"}, "cannot be given together with a file");
    spec.file = scenario.inputs.emplace_back(section.file("file"));
    spec.datum = read_file_datum(section);
    spec.variables = read_variables(
        section, {"vs", "vp", "rho", "qp", "qs", "qkappa", "depth", "latitude", "longitude"});
    spec.depth_unit = read_depth_unit(section);
    return spec;
  }
  section.forbid({"depths_from", "depth_unit", "variables"}, "goes with a file");
  const auto unless_derived = [&](std::string_view key) -> std::optional<Formula> {
    if (section.is_text(key) && section.text(key) == "brocher") return std::nullopt;
    return read_formula(section, key, Formula::Variables::kSpatial);
  };
  spec.vp = unless_derived("vp");
  spec.vs = read_formula(section, "vs", Formula::Variables::kSpatial);
  spec.rho = unless_derived("rho");
  return spec;
}

}  // namespace

Formula read_formula(const Section& section, std::string_view key, Formula::Variables variables) {
  return section.is_text(key) ? Formula(section.text(key), variables, section.where(key))
                              : Formula(section.number(key));
}

GriddedValue read_gridded_value(const Section& parent, std::string_view key, Dimension dimension) {
  const Section section =
      parent.section(key, {"file", "variable", "unit", "depths_from", "depth_unit", "variables"});
  PlainVariable plain{
      section.has("variable") ? section.text("variable") : std::string(key), dimension, {}};
  if (section.has("unit")) {
    plain.factor = si_factor(section.text("unit"), dimension);
    if (plain.factor == 0)
      section.fail("unit", "must be such as " + std::string(usual_units(dimension)));
  }
  return {section.file("file"),
          {read_variables(section, {"depth", "latitude", "longitude"}), read_depth_unit(section),
           plain},
          read_file_datum(section),
          parent.where(key)};
}

std::optional<DepthDatum> read_datum(const Section& section) {
  if (!section.has("depths_from")) return std::nullopt;
  return static_cast<DepthDatum>(section.choice("depths_from", {"surface", "sea_level"}));
}

void read_media(const Section& root, Scenario& scenario) {
  const Section attenuation = root.section("attenuation", {"reference_frequency", "mechanisms"});
  if (root.has("attenuation"))
    scenario.reference_frequency = attenuation.positive("reference_frequency");
  if (attenuation.has("mechanisms"))
    scenario.request.mechanisms = attenuation.integer("mechanisms", 1, kMostMechanisms);
  for (const Section& section : root.sections(
           "layer",
           with_rheology_keys({"top", "depth", "vp", "vs", "rho", "min_vs", "file", "depths_from",
                               "depth_unit", "where", "min_depth", "variables"}))) {
    if (scenario.layers.empty())
      section.forbid(
          {"top", "depth"},
          "the first layer has none: it starts at the terrain, or at the top of the domain");
    SurfaceSpec top = scenario.layers.empty() ? read_terrain(root, scenario)
                                              : read_surface(section, "top", "depth", scenario);
    if (!scenario.layers.empty())
      section.forbid({"min_depth"}, "belongs to a first layer of water");
    LayerSpec& layer =
        scenario.layers.emplace_back(LayerSpec{std::move(top), read_medium(section, scenario)});
    if (section.has("where"))
      layer.presence = read_formula(section, "where", Formula::Variables::kHorizontal);
    layer.min_depth = section.optional_positive("min_depth");
  }
  if (scenario.layers.empty()) root.fail("layer", "at least one [[layer]] is needed");
  for (const Section& section : root.sections(
           "basin", {"thickness", "bottom", "vp", "vs", "rho", "qp", "qs", "kosloff", "min_vs",
                     "stiffness", "thomsen", "tilt", "azimuth", "spin", "pores"})) {
    if (!section.has("bottom") && !section.has("thickness"))
      section.fail({}, "needs a thickness, or the elevation of its bottom");
    SurfaceSpec floor = read_surface(section, "bottom", "thickness", scenario);
    scenario.basins.push_back({std::move(floor), read_medium(section, scenario)});
  }
}

}  // namespace tremula
