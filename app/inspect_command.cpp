#include "app/inspect_command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "io/readers/event_file.hpp"
#include "io/readers/grid_file.hpp"
#include "io/readers/profile_file.hpp"
#include "io/readers/rupture_file.hpp"
#include "io/readers/station_file.hpp"
#include "io/readers/surface_survey.hpp"
#include "io/text/utc_time.hpp"
#include "physics/media/brocher.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

using Facts = nlohmann::ordered_json;

Facts ends_of(const Interval& span) { return {span.low, span.high}; }

Facts facts_of(const ValueSummary& values, int dimensions) {
  Facts facts{{"count", values.count}, {"voids", values.voids}};
  if (values.count == 0) return facts;
  const auto place = [&](const Vec3& p) { return std::vector(p.begin(), p.begin() + dimensions); };
  facts.update({{"mean", values.sum / static_cast<double>(values.count)},
                {"least", values.least.value},
                {"least_at", place(values.least.place)},
                {"most", values.most.value},
                {"most_at", place(values.most.place)},
                {"negative", values.negative},
                {"positive", values.positive}});
  return facts;
}

Facts surface_facts(const std::filesystem::path& file) {
  const SurfaceSurvey survey = survey_surface(file);
  Facts facts{{"kind", survey.size ? "raster" : "points"},
              {"system", survey.system.empty() ? "not named" : survey.system},
              {"x", ends_of(survey.metres.extent[0])},
              {"y", ends_of(survey.metres.extent[1])}};
  if (survey.centre)
    facts["centre"] = {{"longitude", survey.centre->longitude},
                       {"latitude", survey.centre->latitude}};
  if (survey.size) facts.update({{"size", *survey.size}, {"corners", survey.corners}});
  facts["values"] = facts_of(survey.metres, 2);
  facts["notes"] = survey.notes;
  return facts;
}

Facts grid_facts(VelocityGrid grid) {
  const std::array<ValueSummary, kMediumFields> values = grid.survey();
  const GridLayout& layout = grid.layout();
  const Box& extent = values[kVsField].extent;
  Facts facts{
      {"kind", "velocity grid"},
      {"size", grid.size()},
      {layout.is_geographic ? "longitude" : "x", ends_of(extent[0])},
      {layout.is_geographic ? "latitude" : "y", ends_of(extent[1])},
      {"depth", ends_of(extent[2])},
      {"depth_from", layout.datum ? kDatumNames[static_cast<int>(*layout.datum)] : "not named"}};
  for (const int field : {kVsField, kVpField, kRhoField, kQpField, kQsField, kQkappaField}) {
    if (grid.has(field))
      facts[std::string(kMediumFieldNames[field][0])] = facts_of(values[field], 3);
  }
  facts["notes"] = layout.notes;
  return facts;
}

Facts media_facts(const std::filesystem::path& file) {
  if (auto store = open_grid(file, {})) return grid_facts({file, std::move(store)});
  ProfileTable table = read_profiles(file, std::nullopt);
  Facts facts{{"kind", "velocity table"}, {"jumps", Facts::array()}, {"rows", Facts::array()}};
  for (const Profile& part : table.parts) {
    if (!facts["rows"].empty()) facts["jumps"].push_back(part.depths.front());
    for (std::size_t i = 0; i < part.depths.size(); ++i) {
      Medium medium = part.media[i];
      const bool is_crust = medium.vs > 0 && medium.vs <= kFastestForBrocher;
      if (medium.vp == 0 && is_crust) medium.vp = brocher_vp(medium.vs);
      if (medium.rho == 0 && medium.vs > 0) medium.rho = brocher_density(medium.vp);
      Facts row{{"depth", part.depths[i]}, {"vs", medium.vs}};
      if (medium.vp > 0) row["vp"] = medium.vp;
      if (medium.rho > 0) row["rho"] = medium.rho;
      if (medium.inverse_qp > 0) row[table.has[kQpField] ? "qp" : "qkappa"] = 1 / medium.inverse_qp;
      if (medium.inverse_qs > 0) row["qs"] = 1 / medium.inverse_qs;
      facts["rows"].push_back(row);
    }
  }
  for (const int field : {kVpField, kRhoField}) {
    if (!table.has[field])
      table.notes.push_back(
          fmt::format("{} follows from Brocher's relations", kMediumFieldNames[field][0]));
  }
  facts["notes"] = table.notes;
  return facts;
}

/// The names of a place's two coordinates.
std::array<const char*, 2> axis_names(bool in_degrees) {
  return {in_degrees ? "longitude" : "x", in_degrees ? "latitude" : "y"};
}

/// Reads a file in degrees; or in metres, with a note, if it has numbers that no angle could be.
template <class Reader>
Facts in_either_coordinates(const Reader& read) {
  double largest = 0;
  try {
    return read(std::nullopt, largest);
  } catch (const NotInDegrees&) {
    Facts facts = read(Coordinates::kMetres, largest);
    if (largest <= 360) throw;
    facts["notes"].push_back(
        "its numbers are no degrees, and were read as x and y; a scenario needs coordinates = "
        "\"metres\"");
    return facts;
  }
}

Facts rupture_facts(TextLines& file, Coordinates coordinates, double& largest) {
  const bool in_degrees = coordinates == Coordinates::kDegrees;
  const auto [east, north] = axis_names(in_degrees);
  std::vector<std::string> notes;
  const std::vector<Subfault> parts = read_rupture(file, notes, coordinates);
  const std::size_t padding = is_fsp(file) ? 0 : 1;
  ValueSummary slip;
  ValueSummary start;
  ValueSummary angles;  // as a place: strike, dip and rake
  double potency = 0;
  double moment = 0;
  double end = 0;
  for (const Subfault& part : parts) {
    Vec3 place{part.place.longitude, part.place.latitude, part.depth};
    largest = std::max({largest, std::abs(place[0]), std::abs(place[1])});
    // A fault may cross the 180th meridian.
    if (in_degrees) place[0] -= 360 * std::round((place[0] - parts[0].place.longitude) / 360);
    slip.add(norm(part.slips), place);
    angles.add(0, {part.strike, part.dip, part.rake});
    potency += part.area * norm(part.slips);
    moment += part.rigidity * part.area * norm(part.slips);
    for (const Tabulated& rate : part.rates) {
      if (rate.times.empty()) continue;
      // The reader of SRF adds a zero at each end.
      start.add(rate.times[padding], place);
      end = std::max(end, rate.times[rate.times.size() - 1 - padding]);
    }
  }
  Facts facts{{"kind", "rupture"},
              {east, ends_of(slip.extent[0])},
              {north, ends_of(slip.extent[1])},
              {"depth", ends_of(slip.extent[2])},
              {"strike", ends_of(angles.extent[0])},
              {"dip", ends_of(angles.extent[1])},
              {"rake", ends_of(angles.extent[2])},
              {"slip", facts_of(slip, 3)},
              {"start", facts_of(start, 3)},
              {"end", end},
              {"potency", potency}};
  if (std::ranges::count(parts, 0, &Subfault::rigidity) == 0)
    facts.update({{"moment", moment}, {"magnitude", moment_magnitude(moment)}});
  facts["notes"] = notes;
  return facts;
}

Facts event_facts(TextLines& file, Coordinates coordinates, double& largest) {
  const auto [east, north] = axis_names(coordinates == Coordinates::kDegrees);
  const std::vector<Event> all = read_events(file, {coordinates});
  if (all.empty())
    throw InputError("it is no CMTSOLUTION, NDK, QuakeML, SRF, FSP or FORCESOLUTION file");
  Facts events = Facts::array();
  std::vector<std::string> notes;
  for (const Event& event : all) {
    if (!event.defect.empty()) {
      notes.push_back(fmt::format("{} cannot be a source: {}", event.name, event.defect));
      continue;
    }
    notes.insert(notes.end(), event.notes.begin(), event.notes.end());
    largest =
        std::max({largest, std::abs(event.centroid.longitude), std::abs(event.centroid.latitude)});
    const auto [xx, yy, zz, yz, xz, xy] = event.moment;
    events.push_back(
        {{"name", event.name},
         {"origin_time", format_utc(event.origin_time)},
         {east, event.centroid.longitude},
         {north, event.centroid.latitude},
         {"depth", event.depth},
         {"shift", event.shift},
         {"half_duration", event.half_duration},
         {"moment", scalar_moment(event.moment)},
         {"magnitude", moment_magnitude(scalar_moment(event.moment))},
         {"tensor", {{"xx", xx}, {"yy", yy}, {"zz", zz}, {"xy", xy}, {"xz", xz}, {"yz", yz}}}});
    if (norm(event.force) > 0) {
      for (const char* key : {"origin_time", "moment", "magnitude", "tensor"})
        events.back().erase(key);
      events.back()["force"] = event.force;
    }
    if (event.is_under_sea_level) events.back()["depth_from"] = "sea_level";
    if (!event.id.empty() && event.id != event.name) events.back()["id"] = event.id;
  }
  if (events.empty()) throw InputError(all[0].defect);
  return {{"kind", "events"}, {"events", events}, {"notes", notes}};
}

Facts source_facts(const std::filesystem::path& path) {
  TextLines file(path);
  return in_either_coordinates([&](std::optional<Coordinates> coordinates, double& largest) {
    return (is_rupture(file) ? rupture_facts : event_facts)(
        file, coordinates.value_or(Coordinates::kDegrees), largest);
  });
}

Facts station_list_facts(const std::filesystem::path& file, std::optional<Coordinates> coordinates,
                         double& largest) {
  std::vector<std::string> notes;
  Facts stations = Facts::array();
  std::set<std::array<double, 2>> places;
  for (const Station& station : read_stations(file, {{}, coordinates}, notes)) {
    largest = std::max({largest, std::abs(station.east), std::abs(station.north)});
    Facts entry{{"name", station.name()},
                {station.is_geographic ? "longitude" : "x", station.east},
                {station.is_geographic ? "latitude" : "y", station.north},
                {station.z ? "z" : "depth", station.z.value_or(station.burial)}};
    if (station.elevation) entry["listed_elevation"] = *station.elevation;
    stations.push_back(entry);
    places.insert({station.east, station.north});
  }
  return {{"kind", "stations"},
          {"count", stations.size()},
          {"places", places.size()},
          {"stations", stations},
          {"notes", notes}};
}

Facts station_facts(const std::filesystem::path& file) {
  return in_either_coordinates([&](std::optional<Coordinates> coordinates, double& largest) {
    return station_list_facts(file, coordinates, largest);
  });
}

Facts facts_of(const InspectOptions& options) {
  if (!std::filesystem::is_regular_file(options.file))
    throw InputError(options.file.string() + ": there is no such file");
  constexpr std::array kReaders{source_facts, station_facts, media_facts, surface_facts};
  std::string objections;
  for (std::size_t i = 0; i < kReaders.size(); ++i) {
    if (!options.kind.empty() && options.kind != kFileKinds[i]) continue;
    try {
      return kReaders[i](options.file);
    } catch (const InputError& error) {
      objections += fmt::format("\n  as {}: {}", kFileKinds[i], error.what());
    }
  }
  throw InputError(options.file.string() + " cannot be read" + objections);
}

std::string facts_text(const Facts& facts) {
  if (facts.is_string()) return facts;
  if (facts.is_number()) return fmt::format("{:.9g}", facts.get<double>());
  std::vector<std::string> parts;
  for (const auto& entry : facts.items())
    parts.push_back((facts.is_object() ? entry.key() + " " : "") + facts_text(entry.value()));
  return fmt::format("{}", fmt::join(parts, facts.is_object() ? ", " : " "));
}

}  // namespace

void inspect_command(const InspectOptions& options, std::ostream& out) {
  const Facts facts = facts_of(options);
  if (options.json) {
    out << facts.dump(2, ' ', false, Facts::error_handler_t::replace) << '\n';
    return;
  }
  for (const auto& entry : facts.items()) {
    const Facts& value = entry.value();
    const bool is_list = value.is_array() && (value.empty() || !value[0].is_number());
    std::string label = entry.key();
    for (const Facts& line : is_list ? value : Facts::array({value}))
      out << fmt::format("{:<11}{}\n", std::exchange(label, ""), facts_text(line));
  }
}

}  // namespace tremula
