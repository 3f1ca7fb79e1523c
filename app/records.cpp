#include "app/records.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "curvilinear/input_error.hpp"
#include "io/text_file.hpp"
#include "io/utc_time.hpp"

namespace tremula {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t kMostSourcesListed = 100;

Json boundary_json(const Boundary& boundary) {
  if (boundary.kind == Boundary::Kind::kPml) return "pml";
  if (boundary.kind == Boundary::Kind::kPeriodic) return "periodic";
  if (boundary.kind == Boundary::Kind::kExact) return "exact";
  if (boundary.normal == boundary.tangential && boundary.normal == std::round(boundary.normal)) {
    return std::array{"clamped", "absorbing", "free"}[static_cast<int>(boundary.normal) + 1];
  }
  return {{"normal", boundary.normal}, {"tangential", boundary.tangential}};
}

/// The user's keys, with the defaults and choices filled in.
Json resolved_scenario(const Setup& setup) {
  const Scheme& scheme = setup.plan.scheme;
  const Model& model = setup.built.model;
  Json json = Json::parse(setup.scenario.json);
  json["boundary"] = Json::object();
  for (int face = 0; face < kFaces; ++face)
    json["boundary"][std::string(kFaceNames[face])] = boundary_json(model.boundaries[face]);
  json["mesh"]["accuracy"] = setup.scenario.wishes.accuracy;
  json["mesh"]["degree"] = scheme.degree;
  json["mesh"]["nodes"] = scheme.nodes == NodeSet::kGauss ? "gauss" : "lobatto";
  json["mesh"]["precision"] = scheme.precision == Precision::kSingle ? "single" : "double";
  json["time"]["courant"] = scheme.courant;
  json["time"]["local_stepping"] = scheme.local_stepping;
  json["time"]["predictor_depth"] = scheme.predictor_depth;
  json["output"]["sample_interval"] = setup.sample_interval;
  if (setup.built.terrain_wavelength && json.contains("topography"))
    json["topography"]["min_wavelength"] = *setup.built.terrain_wavelength;
  return json;
}

void add_degrees(const GeographicPoint& point, Json& json) {
  json["longitude"] = point.longitude;
  json["latitude"] = point.latitude;
}

Json source_json(const PointSource& source, const BuiltModel& built) {
  const Vec3& p = source.position;
  const Interval active = support(source.time_function);
  const auto& [xx, yy, zz, yz, xz, xy] = source.moment;
  Json json{{"position", p},
            {"depth", built.model.layers[0].top(p[0], p[1]) - p[2]},
            {"moment", {{"xx", xx}, {"yy", yy}, {"zz", zz}, {"yz", yz}, {"xz", xz}, {"xy", xy}}},
            {"force", source.force},
            {"time_range", {active.low - built.model.lead, active.high - built.model.lead}}};
  if (built.projection) add_degrees(built.projection->to_geographic(p[0], p[1]), json);
  return json;
}

Json site_json(const Site& site, const Model& model) {
  const Isotropic medium = model.medium(model.layer_at(site.position), site.position);
  Json json{{"name", site.requested.name},
            {"position", site.position},
            {"depth", site.depth},
            {"vp", medium.vp},
            {"vs", medium.vs},
            {"rho", medium.rho}};
  if (site.geographic) add_degrees(*site.geographic, json);
  if (site.requested.listed_elevation) json["listed_elevation"] = *site.requested.listed_elevation;
  return json;
}

Json setup_json(const Setup& setup) {
  const Model& model = setup.built.model;
  const MeshCensus& census = setup.census;
  const Clusters& clusters = setup.discretisation.clusters;
  Json json;
  json["format"] = kResultFormat;
  json["version"] = TREMULA_VERSION;
  json["ranks"] = setup.discretisation.forest.communicator().size();
  json["elements"] = census.elements;
  json["pml_elements"] = census.pml_elements;
  json["curved_elements"] = census.curved_elements;
  json["hanging_faces"] = census.hanging_faces;
  json["element_size_range"] = {census.element_size.low, census.element_size.high};
  json["degree"] = setup.plan.scheme.degree;
  json["unknowns"] = setup.unknowns();
  json["max_frequency"] = 1 / setup.plan.sizing.shortest_period;
  json["time_step"] = clusters.step;
  json["steps"] = setup.steps();
  json["clusters"] = clusters.count();
  json["cluster_elements"] = clusters.elements;
  json["node_updates"] = std::llround(setup.node_updates());
  json["memory_bytes"] = std::llround(census.memory);
  json["elevation_range"] = {setup.built.elevation_range.low, setup.built.elevation_range.high};
  json["moment"] = setup.built.moment;
  if (setup.built.moment > 0) json["magnitude"] = moment_magnitude(setup.built.moment);
  if (setup.scenario.origin_time) json["origin_time"] = format_utc(*setup.scenario.origin_time);
  json["source_points"] = setup.built.source_points;
  json["sources"] = Json::array();
  for (std::size_t s = 0; s < std::min(model.sources.size(), kMostSourcesListed); ++s)
    json["sources"].push_back(source_json(model.sources[s], setup.built));
  json["receivers"] = Json::array();
  for (const Site& site : setup.built.sites) json["receivers"].push_back(site_json(site, model));
  json["skipped_receivers"] = Json::array();
  for (const ReceiverSpec& spec : setup.built.skipped)
    json["skipped_receivers"].push_back(spec.name);
  json["notes"] = setup.notes;
  json["scenario"] = resolved_scenario(setup);
  return json;
}

std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string check_record(const Setup& setup) { return text_of(setup_json(setup)); }

std::string run_record(const Setup& setup, const RunOutcome& outcome) {
  Json json;
  json["status"] = outcome.fault.empty() ? "complete" : "failed";
  if (!outcome.fault.empty()) json["fault"] = outcome.fault;
  json["time_reached"] = outcome.time_reached;
  json["wall_seconds"] = outcome.wall_seconds;
  json["setup_seconds"] = outcome.setup_seconds;
  json["stepping_seconds"] = outcome.stepping_seconds;
  json["peak_memory_bytes"] = std::llround(outcome.peak_memory);
  if (outcome.error) json["error"] = {{"l2", outcome.error->l2}, {"energy", outcome.error->energy}};
  json["input_fingerprint"] = input_fingerprint(setup.scenario);
  json.update(setup_json(setup));
  const double done = (outcome.time_reached + setup.built.model.lead) / setup.built.model.end_time;
  json["steps"] = std::llround(done * setup.steps());
  json["node_updates"] = std::llround(done * setup.node_updates());
  return text_of(json);
}

std::optional<RunSummary> read_run_summary(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / "run.json";
  if (!std::filesystem::exists(file)) return std::nullopt;
  try {
    const Json json = Json::parse(read_text_file(file));
    if (json.at("format") > kResultFormat)
      throw InputError(file.string() + ": was written by a later version");
    RunSummary summary{json.at("status") == "complete",
                       json.at("input_fingerprint"),
                       json.at("degree"),
                       json.at("elements"),
                       json.at("element_size_range").at(1),
                       json.at("unknowns"),
                       json.at("node_updates"),
                       json.at("wall_seconds"),
                       std::nullopt,
                       json.at("notes")};
    if (json.contains("error"))
      summary.error = FieldError{json["error"].at("l2"), json["error"].at("energy")};
    return summary;
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("{}: is damaged: {}", file.string(), error.what()));
  }
}

std::string input_fingerprint(const Scenario& scenario) {
  std::string text = scenario.json + TREMULA_VERSION;
  for (const std::filesystem::path& file : scenario.inputs) {
    std::error_code ignored;
    text += fmt::format(" {} {}", std::filesystem::file_size(file, ignored),
                        std::filesystem::last_write_time(file, ignored).time_since_epoch().count());
  }
  return fmt::format("{:016x}", std::hash<std::string>()(text));
}

}  // namespace tremula
