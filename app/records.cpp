#include "app/records.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "curvilinear/input_error.hpp"
#include "io/text_file.hpp"

namespace tremula {
namespace {

using Json = nlohmann::ordered_json;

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
  double moment = 0;
  json["sources"] = Json::array();
  for (const PointSource& source : model.sources) {
    moment += scalar_moment(source.moment);
    json["sources"].push_back({{"position", source.position}});
  }
  json["moment"] = moment;
  json["receivers"] = Json::array();
  for (const Receiver& receiver : model.receivers)
    json["receivers"].push_back({{"name", receiver.name}, {"position", receiver.position}});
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
  const double done = outcome.time_reached / setup.scenario.end_time;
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
