#include "io/scenario/scenario.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "io/scenario/scenario_parts.hpp"
#include "io/scenario/toml_file.hpp"

namespace tremula {
namespace {

using Kind = Boundary::Kind;

Box read_box(const Section& section) {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string key(1, "xyz"[axis]);
    const std::vector<double> ends = section.numbers(key, 2, 2);
    if (ends[0] >= ends[1])
      section.fail(key, fmt::format("must be [low, high] with low under high, not [{}, {}]",
                                    ends[0], ends[1]));
    box[axis] = {ends[0], ends[1]};
  }
  return box;
}

void read_domain(const Section& root, Scenario& scenario) {
  const Section domain = root.section("domain", {"x", "y", "z", "origin"});
  scenario.domain = read_box(domain);
  if (!domain.has("origin")) return;
  const Section origin = domain.section("origin", {"longitude", "latitude"});
  scenario.origin = {origin.within("longitude", -360, 360), origin.within("latitude", -90, 90)};
}

Boundary read_boundary(const Section& section, std::string_view key) {
  if (section.is_table(key)) {
    const Section parts = section.section(key, {"normal", "tangential"});
    return {Kind::kReflecting, parts.within("normal", -1, 1), parts.within("tangential", -1, 1)};
  }
  if (!section.is_text(key)) return Boundary::reflecting(section.within(key, -1, 1));
  const std::array boundaries{Boundary::reflecting(1),   Boundary{Kind::kPml},
                              Boundary::reflecting(0),   Boundary::reflecting(-1),
                              Boundary{Kind::kPeriodic}, Boundary{Kind::kExact}};
  return boundaries[section.choice(key,
                                   {"free", "pml", "absorbing", "clamped", "periodic", "exact"})];
}

void read_boundaries(const Section& root, Scenario& scenario) {
  Section::Words keys(kFaceNames.begin(), kFaceNames.end());
  keys.emplace_back("sides");
  const Section section = root.section("boundary", keys);
  scenario.boundaries[kTopFace] = Boundary::reflecting(1);
  for (int face = 0; face < kFaces; ++face) {
    const std::string_view key =
        section.has(kFaceNames[face]) || face >= kBottomFace ? kFaceNames[face] : "sides";
    if (section.has(key)) scenario.boundaries[face] = read_boundary(section, key);
    if (scenario.boundaries[face].kind == Kind::kExact && !root.has("exact"))
      section.fail(key, "\"exact\" needs an [exact] solution");
  }
  for (int face = 0; face < kFaces; ++face) {
    if (scenario.boundaries[face].kind == Kind::kPeriodic &&
        scenario.boundaries[face ^ 1].kind != Kind::kPeriodic) {
      section.fail(kFaceNames[face],
                   fmt::format("is periodic, so {} must be too", kFaceNames[face ^ 1]));
    }
  }
  const Kind top = scenario.boundaries[kTopFace].kind;
  if (root.has("topography") && (top == Kind::kPml || top == Kind::kPeriodic)) {
    section.fail("top", "cannot be \"pml\" or \"periodic\" together with [topography]");
  }
}

void read_time(const Section& root, Scenario& scenario) {
  const Section time =
      root.section("time", {"end", "origin", "local_stepping", "courant", "max_step",
                            "predictor_depth", "there_and_back", "flow_factor"});
  scenario.end_time = time.positive("end");
  if (time.has("flow_factor"))
    scenario.flow_factor = read_formula(time, "flow_factor", Formula::Variables::kTime);
  if (time.has("origin")) scenario.origin_time = time.utc("origin");
  Request& request = scenario.request;
  scenario.goes_back = time.has("there_and_back") && time.flag("there_and_back");
  if (time.has("local_stepping")) request.local_stepping = time.flag("local_stepping");
  if (time.has("courant")) request.courant = time.within("courant", 1e-3, 10);
  request.longest_step = time.optional_positive("max_step");
  if (time.has("predictor_depth"))
    request.predictor_depth = time.integer("predictor_depth", 2, kMaxDegree);
}

void read_scheme(const Section& root, Scenario& scenario) {
  const Section section =
      root.section("scheme", {"flux", "penalty", "integrator", "implicit_unknowns"});
  Request& request = scenario.request;
  if (section.has("integrator"))
    request.integrator = static_cast<Integrator>(
        section.choice("integrator", {kIntegratorNames.begin(), kIntegratorNames.end()}));
  if (request.integrator == Integrator::kLeapfrog) request.flux = Flux::kCentral;
  if (section.has("flux"))
    request.flux =
        static_cast<Flux>(section.choice("flux", {kFluxNames.begin(), kFluxNames.end()}));
  if (request.flux != Flux::kUpwind && !section.has("integrator"))
    request.integrator = Integrator::kRungeKutta;
  if (section.has("penalty")) request.penalty = section.within("penalty", 0, 100);
  if (request.integrator != Integrator::kImex)
    section.forbid({"implicit_unknowns"}, "belongs to \"imex\"");
  if (section.has("implicit_unknowns"))
    request.implicit_unknowns = section.within("implicit_unknowns", 0, 1e8);
  if (request.integrator == Integrator::kAder && request.flux != Flux::kUpwind)
    section.fail("flux",
                 "is unstable with \"ader\", whose local predictor relies on upwind damping; take "
                 "\"runge_kutta\"");
  if (request.integrator == Integrator::kLeapfrog && request.flux != Flux::kCentral)
    section.fail("flux",
                 "damps, and leapfrog amplifies what is damped; it takes the \"central\" flux");
  if (request.integrator != Integrator::kAder && request.dynamic.value_or(false))
    section.fail({}, "a dynamic mesh needs the local steps of \"ader\", and so the upwind flux");
  if (scenario.goes_back && (request.integrator != Integrator::kLeapfrog || !root.has("source")))
    root.fail("time", "there_and_back needs scheme.integrator = \"leapfrog\", and a source");
}

void read_dynamic(const Section& mesh, Scenario& scenario) {
  if (!mesh.has("dynamic")) return;
  Request& request = scenario.request;
  request.dynamic = mesh.is_table("dynamic") || mesh.flag("dynamic");
  if (request.dynamic == true &&
      std::ranges::count(scenario.boundaries, Kind::kExact, &Boundary::kind) > 0)
    mesh.fail("dynamic", "cannot foresee the waves that enter through \"exact\" boundaries");
  if (!mesh.is_table("dynamic")) return;
  const Section table = mesh.section("dynamic", {"levels", "max_elements", "release"});
  if (table.has("levels")) request.adaptation.levels = table.integer("levels", 0, 3);
  if (table.has("max_elements"))
    request.adaptation.most_elements = std::llround(table.within("max_elements", 1, 1e15));
  if (table.has("release")) request.adaptation.releases = table.flag("release");
}

void read_grid(const Section& mesh, GridChoices& grid) {
  if (!mesh.has("grid")) return;
  grid.is_wanted = mesh.is_table("grid") || mesh.flag("grid");
  if (!mesh.is_table("grid")) return;
  const Section table = mesh.section("grid", {"top", "spacing", "spacing_y", "order"});
  if (table.has("top")) grid.top = table.number("top");
  grid.spacing = table.optional_positive("spacing");
  grid.spacing_along_y = table.optional_positive("spacing_y");
  if (grid.spacing_along_y && grid.spacing_along_y < grid.spacing.value_or(kHuge))
    table.fail("spacing_y", "must be at least the spacing, which it needs");
  if (table.has("order")) grid.order = table.integer("order", 4, 8);
  if (grid.order.value_or(4) % 4 != 0) table.fail("order", "must be 4 or 8");
}

void read_independent_sea(const Section& mesh, StatedSizes& sizes) {
  constexpr std::string_view kKey = "independent_sea";
  sizes.has_independent_sea = mesh.has(kKey) && (mesh.is_table(kKey) || mesh.flag(kKey));
  if (mesh.is_table(kKey))
    sizes.sea = mesh.section(kKey, {"element_size"}).optional_positive("element_size");
}

void read_mesh(const Section& root, Scenario& scenario) {
  Request& request = scenario.request;
  const Section mesh =
      root.section("mesh", {"accuracy", "max_frequency", "degree", "nodes", "precision",
                            "element_size", "surface_size", "interface_size", "source_size", "box",
                            "dynamic", "grid", "independent_sea", "estimate", "retries"});
  if (mesh.has("accuracy")) request.accuracy = mesh.within("accuracy", 1e-7, 0.5);
  request.max_frequency = mesh.optional_positive("max_frequency");
  if (mesh.has("degree")) request.degree = mesh.integer("degree", kMinDegree, kMaxDegree);
  if (mesh.has("nodes"))
    request.nodes =
        static_cast<NodeSet>(mesh.choice("nodes", {kNodeSetNames.begin(), kNodeSetNames.end()}));
  if (mesh.has("precision"))
    request.precision = static_cast<Precision>(mesh.choice("precision", {"single", "double"}));
  read_dynamic(mesh, scenario);
  read_grid(mesh, request.grid);
  request.sizes = {mesh.optional_positive("element_size"),
                   mesh.optional_positive("surface_size"),
                   mesh.optional_positive("interface_size"),
                   mesh.optional_positive("source_size"),
                   {}};
  read_independent_sea(mesh, request.sizes);
  scenario.estimates_misfit = !mesh.has("estimate") || mesh.flag("estimate");
  if (mesh.has("retries")) scenario.retries = mesh.integer("retries", 0, 5);
  if (scenario.retries > 0 && (!scenario.estimates_misfit || request.sizes.everywhere))
    mesh.fail(
        "retries",
        "needs the estimate, and a mesh that follows from mesh.accuracy without mesh.element_size");
  for (const Section& box : mesh.sections("box", {"x", "y", "z", "element_size"})) {
    request.sizes.boxes.push_back({read_box(box), box.positive("element_size")});
  }
  const Section pml = root.section("pml", {"thickness", "elements", "reflection", "sponge"});
  if (pml.has("sponge")) request.pml_sponge.emplace().fill(pml.within("sponge", 0, 1));
  request.pml_thickness = pml.optional_positive("thickness");
  if (pml.has("elements")) request.pml_elements = pml.integer("elements", 1, 64);
  if (pml.has("reflection")) request.pml_reflection = pml.within("reflection", 1e-30, 1);
}

/// One for each name, and 0 for those that are left out.
std::array<Formula, kFields> read_fields(const Section& parent, std::string_view key,
                                         const std::array<std::string_view, kFields>& names) {
  Section::Words known(names.begin(), names.end());
  std::erase(known, "");
  const Section section = parent.section(key, known);
  std::array<Formula, kFields> fields;
  for (int f = 0; f < kFields; ++f) {
    if (section.has(names[f]))
      fields[f] = read_formula(section, names[f], Formula::Variables::kInTime);
  }
  return fields;
}

void read_exact(const Section& root, Scenario& scenario) {
  if (!root.has("exact")) return;
  const Section section = root.section(
      "exact", {"type", "polarisation", "direction", "wavelength", "fields", "forces"});
  ExactSpec exact;
  exact.where = section.where();
  exact.type = static_cast<ExactSpec::Type>(section.choice(
      "type", {"plane", "rayleigh", "love", "stoneley", "point_source", "scholte", "formula"}));
  if (exact.type == ExactSpec::Type::kFormula) {
    section.forbid({"direction"}, "does not belong to formulas");
    if (!section.has("fields")) section.fail("fields", "is missing");
    exact.fields = read_fields(
        section, "fields",
        {"vx", "vy", "vz", "sxx", "syy", "szz", "syz", "sxz", "sxy", "wx", "wy", "wz", "p"});
    if (section.has("forces")) {
      exact.forces = read_fields(
          section, "forces",
          {"x", "y", "z", "", "", "", "", "", "", "pore_x", "pore_y", "pore_z", "inflow"});
      if (scenario.request.dynamic == true || scenario.request.grid.is_wanted == true)
        section.fail("forces", "act everywhere, and go with neither a dynamic mesh nor a grid");
      scenario.request.dynamic = scenario.request.grid.is_wanted = false;
    }
  } else {
    section.forbid({"fields", "forces"}, "belongs to formulas");
  }
  if (exact.type == ExactSpec::Type::kPlane) {
    exact.polarisation =
        static_cast<Polarisation>(section.choice("polarisation", {"p", "sv", "sh", "slow_p"}));
  } else {
    section.forbid({"polarisation"}, "belongs to a plane wave");
  }
  if (exact.type == ExactSpec::Type::kPointSource) {
    section.forbid({"direction", "wavelength"},
                   "does not belong to a point source, which [[source]] describes");
  } else {
    root.forbid({"source"}, "cannot be combined with an exact wave, which has no source");
    exact.wavelength = section.positive("wavelength");
    if (section.has("direction"))
      std::ranges::copy(section.numbers("direction", 2, 3), exact.direction.begin());
  }
  scenario.exact = exact;
}

}  // namespace

Scenario read_scenario(const std::filesystem::path& file,
                       const std::vector<std::string>& overrides) {
  const toml::table table = parse_with_overrides(file, overrides);
  const Section root(
      &table, file, "",
      {"domain", "boundary", "topography", "time", "mesh", "pml", "layer", "basin", "source",
       "receiver", "fault", "exact", "output", "attenuation", "checkpoint", "scheme"});
  Scenario scenario;
  scenario.file = file;
  read_domain(root, scenario);
  read_boundaries(root, scenario);
  read_media(root, scenario);
  read_time(root, scenario);
  read_mesh(root, scenario);
  read_scheme(root, scenario);
  read_exact(root, scenario);
  read_sources(root, scenario);
  read_faults(root, scenario);
  read_receivers(root, scenario);
  read_output(root, scenario);
  if (root.has("checkpoint")) {
    const Section checkpoint = root.section("checkpoint", {"wall_interval"});
    scenario.checkpoint_interval =
        checkpoint.optional_positive("wall_interval").value_or(kUsualCheckpointInterval);
  }
  // Maps and snapshots need the waves everywhere, and periodic sides make distances shorter.
  if (scenario.receivers.empty() || !scenario.faults.empty() || scenario.output.has_maps() ||
      !scenario.output.views.empty() ||
      std::ranges::count(scenario.boundaries, Kind::kPeriodic, &Boundary::kind) > 0)
    scenario.request.adaptation.releases = false;
  const bool is_wave = scenario.exact && scenario.exact->type != ExactSpec::Type::kPointSource;
  if (!scenario.has_sources() && !is_wave)
    root.fail("source", "at least one [[source]] or [[fault]], or an [exact] wave, is needed");
  std::ostringstream json;
  json << toml::json_formatter(table);
  scenario.json = json.str();
  return scenario;
}

}  // namespace tremula
