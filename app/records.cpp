#include "app/records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <regex>

#include "io/text/text_file.hpp"
#include "io/text/utc_time.hpp"
#include "support/input_error.hpp"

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
Json resolved_scenario(const Problem& problem) {
  const Scheme& scheme = problem.plan.scheme;
  const Model& model = problem.built.model;
  Json json = Json::parse(problem.scenario.json);
  json["boundary"] = Json::object();
  for (int face = 0; face < kFaces; ++face)
    json["boundary"][std::string(kFaceNames[face])] = boundary_json(model.boundaries[face]);
  json["mesh"]["accuracy"] = problem.scenario.request.accuracy;
  json["mesh"]["degree"] = scheme.degree;
  json["mesh"]["nodes"] = kNodeSetNames[static_cast<int>(scheme.nodes)];
  json["mesh"]["precision"] = scheme.precision == Precision::kSingle ? "single" : "double";
  if (!json["mesh"].contains("dynamic"))
    json["mesh"]["dynamic"] = problem.plan.adaptation.has_value();
  json["scheme"]["flux"] = kFluxNames[static_cast<int>(scheme.flux)];
  json["scheme"]["integrator"] = kIntegratorNames[static_cast<int>(scheme.integrator)];
  json["time"]["courant"] = scheme.courant;
  json["time"]["local_stepping"] = scheme.local_stepping;
  json["time"]["predictor_depth"] = scheme.predictor_depth;
  json["output"]["sample_interval"] = problem.sample_interval;
  if (problem.built.terrain_wavelength && json.contains("topography"))
    json["topography"]["min_wavelength"] = *problem.built.terrain_wavelength;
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
            {"depth", built.model.surface(p[0], p[1]) - p[2]},
            {"moment", {{"xx", xx}, {"yy", yy}, {"zz", zz}, {"yz", yz}, {"xz", xz}, {"xy", xy}}},
            {"force", source.force},
            {"time_range", {active.low - built.model.lead, active.high - built.model.lead}}};
  if (built.projection) add_degrees(built.projection->to_geographic(p[0], p[1]), json);
  return json;
}

Json site_json(const Site& site, const Receiver& receiver, const Model& model) {
  const Vec3& p = site.position;
  const Medium medium = model.medium(
      model.filling(model.stratum_at(p) + (receiver.is_under_interface ? 1 : 0), p[0], p[1]), p);
  Json json{{"name", site.requested.name},
            {"position", site.position},
            {"depth", site.depth},
            {"vp", medium.vp},
            {"vs", medium.vs},
            {"rho", medium.rho}};
  if (medium.inverse_qp > 0) json["qp"] = 1 / medium.inverse_qp;
  if (medium.inverse_qs > 0) json["qs"] = 1 / medium.inverse_qs;
  if (site.geographic) add_degrees(*site.geographic, json);
  if (site.requested.listed_elevation) json["listed_elevation"] = *site.requested.listed_elevation;
  return json;
}

Json problem_json(const Problem& problem, const Forecast& forecast,
                  const Expectation& expectation) {
  const BuiltModel& built = problem.built;
  const Model& model = built.model;
  Json json;
  json["format"] = kResultFormat;
  json["version"] = TREMULA_VERSION;
  json["ranks"] = expectation.ranks;
  json["elements"] = std::llround(forecast.elements);
  json["degree"] = problem.plan.scheme.degree;
  json["dynamic"] = problem.plan.adaptation.has_value();
  if (const std::optional<GridPlan>& grid = problem.plan.grid) {
    json["grid"] = {{"top", grid->top()},
                    {"spacing", {grid->axes[0].spacing(), grid->axes[1].spacing()}},
                    {"points", {grid->axes[0].cells, grid->axes[1].cells, grid->rows()}},
                    {"order", 2 * grid->differences.size()}};
  }
  json["max_frequency"] = 1 / problem.plan.shortest_period;
  json["node_updates"] = std::llround(std::min(forecast.node_updates, 9e18));
  json["memory_bytes"] = std::llround(expectation.memory_bytes);
  json["output_bytes"] = std::llround(expectation.output_bytes);
  json["checkpoint_bytes"] = std::llround(expectation.checkpoint_bytes);
  if (expectation.seconds > 0) json["run_seconds"] = expectation.seconds;
  if (const std::optional<PartitionCount>& count = expectation.partition) {
    json["partition"] = {
        {"by_cluster", count->is_by_cluster},      {"cluster_shares", count->shares},
        {"cluster_imbalances", count->imbalances}, {"efficiency", count->efficiency},
        {"messages_per_cycle", count->messages},   {"face_nodes_per_cycle", count->face_nodes}};
  }
  if (const Relaxation& fit = problem.plan.relaxation; fit.count() > 0) {
    json["attenuation"] = {{"mechanisms", fit.count()},
                           {"frequency_range", {fit.frequencies().low, fit.frequencies().high}},
                           {"q_error", fit.q_error()},
                           {"misfit", fit.misfit()}};
  }
  json["elevation_range"] = {built.elevation_range.low, built.elevation_range.high};
  json["moment"] = built.moment;
  if (built.moment > 0) json["magnitude"] = moment_magnitude(built.moment);
  if (problem.scenario.origin_time) json["origin_time"] = format_utc(*problem.scenario.origin_time);
  json["source_points"] = built.source_points;
  json["sources"] = Json::array();
  for (std::size_t s = 0; s < std::min(model.sources.size(), kMostSourcesListed); ++s)
    json["sources"].push_back(source_json(model.sources[s], built));
  json["receivers"] = Json::array();
  for (std::size_t r = 0; r < built.sites.size(); ++r)
    json["receivers"].push_back(site_json(built.sites[r], model.receivers[r], model));
  for (const Fault& fault : model.faults) {
    Json own{{"name", fault.name}, {"stations", Json::array()}};
    for (const FaultStation& station : fault.stations)
      own["stations"].push_back({{"name", station.name}, {"position", station.position}});
    json["faults"].push_back(own);
  }
  json["skipped_receivers"] = Json::array();
  for (const ReceiverSpec& spec : built.skipped) json["skipped_receivers"].push_back(spec.name);
  json["notes"] = problem.notes;
  json["scenario"] = resolved_scenario(problem);
  return json;
}

Json setup_json(const Setup& setup, const Expectation& expectation) {
  const MeshCensus& census = setup.census;
  const Clusters& clusters = setup.static_clusters;
  Json json{{"elements", census.elements},
            {"pml_elements", census.pml_elements},
            {"curved_elements", census.curved_elements},
            {"hanging_faces", census.hanging_faces},
            {"overlaps", census.overlaps},
            {"element_size_range", {census.element_size.low, census.element_size.high}},
            {"degree_range", {{"horizontal", census.degrees[0]}, {"vertical", census.degrees[1]}}},
            {"cut_elements", census.cut_elements},
            {"coastal_elements", census.coastal_elements},
            {"pml_share_of_updates", census.shares.pml},
            {"beyond_domain_share_of_updates", census.shares.beyond_domain},
            {"refinement_share_of_updates", census.shares.refinement},
            {"verlet_share_of_updates", census.shares.verlet},
            {"unknowns", setup.unknowns()},
            {"time_step", clusters.step},
            {"steps", setup.steps()},
            {"clusters", clusters.count()},
            {"cluster_elements", clusters.elements}};
  json.update(problem_json(setup, setup.forecast, expectation));
  return json;
}

std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string check_record(const Setup& setup, const Expectation& expectation) {
  return text_of(setup_json(setup, expectation));
}

std::string check_record(const Problem& problem, const Forecast& forecast,
                         const Expectation& expectation) {
  Json json{{"sampled", true}};
  json.update(problem_json(problem, forecast, expectation));
  return text_of(json);
}

std::string run_record(const Setup& setup, const Expectation& expectation,
                       const RunOutcome& outcome) {
  Json json;
  json["status"] =
      !outcome.failure.empty() ? "failed" : (outcome.stop.empty() ? "complete" : "stopped");
  if (!outcome.failure.empty()) json["fault"] = outcome.failure;
  if (!outcome.stop.empty()) json["stopped_by"] = outcome.stop;
  if (outcome.resumed_from) json["resumed_from"] = *outcome.resumed_from;
  json["time_reached"] = outcome.time_reached;
  json["wall_seconds"] = outcome.wall_seconds;
  json["setup_seconds"] = outcome.setup_seconds;
  json["stepping_seconds"] = outcome.stepping_seconds;
  json["regrid_seconds"] = outcome.regrid_seconds;
  json["checkpoint_seconds"] = outcome.checkpoint_seconds;
  json["estimate_seconds"] = outcome.estimate_seconds;
  json["output_seconds"] = outcome.wall_seconds - outcome.setup_seconds - outcome.stepping_seconds -
                           outcome.regrid_seconds - outcome.checkpoint_seconds -
                           outcome.estimate_seconds;
  json["peak_memory_bytes"] = std::llround(outcome.peak_memory);
  json["imbalance"] = {{"work", outcome.work_imbalance}, {"time", outcome.time_imbalance}};
  for (const auto& [name, seconds] : outcome.phases)
    json["seconds_over_ranks"][name] = {
        {"least", seconds[0]}, {"mean", seconds[1]}, {"most", seconds[2]}};
  json["busiest_rank"] = {{"messages_per_step", outcome.traffic.messages},
                          {"bytes_per_step", outcome.traffic.bytes},
                          {"waiting_seconds", outcome.traffic.waiting_seconds},
                          {"memory_bytes", std::llround(outcome.rank_memory)}};
  if (outcome.error) json["error"] = {{"l2", outcome.error->l2}, {"energy", outcome.error->energy}};
  if (outcome.return_error) json["return_error"] = *outcome.return_error;
  json["input_fingerprint"] = input_fingerprint(setup.scenario);
  json["companion_files"] = outcome.companions;
  json.update(setup_json(setup, expectation));
  json["planned_accuracy"] = setup.plan.accuracy;
  if (!outcome.estimated_misfits.empty())
    json["estimated_misfit"] = std::ranges::max(outcome.estimated_misfits);
  for (std::size_t r = 0; r < outcome.estimated_misfits.size(); ++r)
    json["receivers"][r]["estimated_misfit"] = outcome.estimated_misfits[r];
  double moment = setup.built.moment;
  for (std::size_t f = 0; f < outcome.ruptures.size(); ++f) {
    const RuptureFigures& own = outcome.ruptures[f];
    json["faults"][f].update({{"moment", own.moment},
                              {"ruptured_area", own.ruptured_area},
                              {"most_slip", own.most_slip},
                              {"cohesive_zone", own.cohesive_zone},
                              {"short_cohesive_zone", own.short_cohesive_zone}});
    json["moment"] = moment += own.moment;
    if (moment > 0) json["magnitude"] = moment_magnitude(moment);
  }
  json["steps"] = outcome.steps;
  json["node_updates"] = std::llround(outcome.node_updates);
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
                       json.at("notes"),
                       std::nullopt};
    if (json.contains("companion_files"))
      summary.companions = json["companion_files"].get<Checksums>();
    if (json.contains("error"))
      summary.error = FieldError{json["error"].at("l2"), json["error"].at("energy")};
    return summary;
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("{}: is damaged: {}", file.string(), error.what()));
  }
}

bool RunSummary::is_of(const Scenario& scenario) const {
  return fingerprint == input_fingerprint(scenario) &&
         (!companions || *companions == companion_checksums(scenario.inputs));
}

std::string changes_since_run(const std::filesystem::path& folder, const Scenario& scenario) {
  const auto record = nlohmann::json::parse(read_text_file(folder / "run.json"));
  const nlohmann::json before = record.at("scenario").flatten();
  const nlohmann::json now = nlohmann::json::parse(scenario.json).flatten();
  for (const auto& [pointer, value] : now.items()) {
    // The record spells the boundaries out, face by face.
    if (pointer.starts_with("/boundary") || before.value(pointer, nlohmann::json()) == value)
      continue;
    std::string key = std::regex_replace(pointer.substr(1), std::regex("/(\\d+)"), "[$1]");
    std::ranges::replace(key, '/', '.');
    return fmt::format("{} was {}, and is {}", key,
                       before.contains(pointer) ? before[pointer].dump() : "not given",
                       value.dump());
  }
  const Checksums companions = record.value("companion_files", Checksums());
  for (const auto& [file, checksum] : companion_checksums(scenario.inputs)) {
    if (companions.contains(file) && companions.at(file) != checksum) return file + " has changed";
  }
  for (const std::filesystem::path& file : scenario.inputs) {
    if (last_write_time(file) > last_write_time(folder / "run.json"))
      return file.string() + " is newer";
  }
  return "a key or a file has changed";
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
