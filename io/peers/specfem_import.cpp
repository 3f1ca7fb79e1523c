#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/peers/specfem_files.hpp"
#include "io/readers/event_file.hpp"
#include "io/readers/station_file.hpp"
#include "io/text/utc_time.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// Whether a true flag is carried over, or concerns only how SPECFEM3D computes and stores.
bool is_dealt_with(const std::string& flag) {
  return flag == "attenuation" ||
         std::ranges::any_of(std::array{"suppress_utm",
                                        "pml_",
                                        "stacey_",
                                        "bottom_free",
                                        "use_sources_receivers_z",
                                        "use_force",
                                        "use_ricker",
                                        "save_seismograms_displ",
                                        "save_seismograms_vel",
                                        "save_seismograms_acc",
                                        "save_seismograms_in_adj",
                                        "create_shakemap",
                                        "adios",
                                        "hdf5",
                                        "gpu",
                                        "lts_mode",
                                        "broadcast",
                                        "compute_freq",
                                        "save_mesh",
                                        "write_seis",
                                        "use_binary",
                                        "use_lddrk",
                                        "print_source",
                                        "output_energy",
                                        "save_all",
                                        "topography"},
                             [&](const char* start) { return flag.starts_with(start); });
}

Box write_specfem_domain(SpecfemInput& input, ScenarioDraft& draft) {
  Box domain = input.block;
  const bool has_pml = input.solver.flag("pml_conditions");
  for (int a = 0; a < 3 && has_pml; ++a) {
    const double thickness = input.mesher.number(fmt::format("thickness_of_{}_pml", "xyz"[a]));
    domain[a].low += thickness;
    if (a < 2) domain[a].high -= thickness;
  }
  draft.table("[domain]");
  for (int a = 0; a < 3; ++a) draft.key(std::string(1, "xyz"[a]), {domain[a].low, domain[a].high});
  const bool absorbs = has_pml || input.solver.flag("stacey_absorbing_conditions");
  const bool top_absorbs = input.solver.flag("pml_instead_of_free_surface") ||
                           input.solver.flag("stacey_instead_of_free_surface");
  const bool is_bottom_free = !absorbs || input.solver.flag("bottom_free_surface");
  if (is_bottom_free || top_absorbs) {
    draft.table("[boundary]").text("top", top_absorbs ? "pml" : "free");
    draft.text("sides", absorbs ? "pml" : "free").text("bottom", is_bottom_free ? "free" : "pml");
  }
  if (absorbs && !has_pml) draft.note("perfectly matched layers stand for Stacey's boundaries");
  return domain;
}

/// SPECFEM3D starts so long before time 0.
double specfem_lead(const Event& event) {
  if (norm(event.force) == 0) return 2 * (event.half_duration - event.shift);
  if (event.force_function && std::holds_alternative<Ricker>(*event.force_function))
    return 1.2 * (1 / event.half_duration - event.shift);
  return 1.5 * (event.half_duration - event.shift);
}

std::string specfem_pulse(SpecfemInput& input, const Event& event) {
  const auto shape = [&](std::string_view name, std::string_view key, double width) {
    return fmt::format("{{ type = \"{}\", {} = {}, t0 = {} }}", name, key, toml_number(width),
                       toml_number(event.shift));
  };
  if (norm(event.force) == 0) {
    if (input.solver.flag("use_ricker_time_function"))
      return shape("ricker", "frequency", event.half_duration);
    return shape("gaussian", "sigma", kSigmaPerHalfDuration * event.half_duration);
  }
  if (const std::optional<TimeFunction>& function = event.force_function) {
    if (const auto* bell = std::get_if<Gaussian>(&*function))
      return shape("gaussian", "sigma", bell->sigma);
    if (const auto* brune = std::get_if<Brune>(&*function))
      return shape("brune", "tau", brune->tau);
    return shape("ricker", "frequency", event.half_duration);
  }
  throw InputError("FORCESOLUTION: its source time function must be 0, 1, 4 or 5, with a width");
}

void write_specfem_sources(SpecfemInput& input, ScenarioDraft& draft) {
  const bool is_force = input.solver.flag("use_force_point_source");
  const bool has_z = input.solver.flag("use_sources_receivers_z");
  TextLines file(input.data / (is_force ? "FORCESOLUTION" : "CMTSOLUTION"));
  std::vector<Event> events =
      read_events(file, {input.to_utm ? Coordinates::kDegrees : Coordinates::kMetres, has_z});
  if (events.empty()) throw InputError(file.path.string() + " has no source");
  const double step = input.solver.number("dt");
  const double first = std::ranges::min(events, {}, &Event::shift).shift;
  double lead = 0;
  for (Event& event : events) {
    if (!event.defect.empty()) throw InputError(event.defect);
    event.shift -= first;
    if (!is_force && event.half_duration < 5 * step &&
        !input.solver.flag("use_ricker_time_function")) {
      event.half_duration = 5 * step;
      draft.note(
          "the half duration is five time steps, as in SPECFEM3D; LENGTHEN sigma, or add low_pass, "
          "since the mesh follows it");
    }
    lead = std::max(lead, specfem_lead(event));
  }
  const double duration = step * input.solver.number("nstep");
  // Records start at 0, which would lose most of so short a run.
  const double delay = 2 * lead > duration ? lead : 0;
  for (Event& event : events) event.shift += delay;
  draft.table("[time]").key("end", duration - lead + delay);
  if (!is_force) draft.key("origin", format_utc(events[0].origin_time + first - delay));
  draft.note(delay > 0
                 ? fmt::format("time 0 is SPECFEM3D's first sample, at its {:.6g} s", -lead)
                 : fmt::format("times are SPECFEM3D's, but records start at 0, and not at {:.6g} s",
                               -lead));
  if (!is_force && input.solver.flag("use_ricker_time_function"))
    draft.note(
        "the Ricker wavelet is taken as the moment rate, so the velocity here is SPECFEM3D's "
        "displacement");
  for (const Event& event : events) {
    const auto [x, y] = input.in_metres(event.centroid.longitude, event.centroid.latitude);
    draft.table("[[source]]")
        .key("position", has_z ? std::vector{x, y, -event.depth} : std::vector{x, y});
    if (!has_z) draft.key("depth", event.depth);
    if (is_force) draft.key("force", {event.force[0], event.force[1], event.force[2]});
    if (!is_force) draft.moment(event.moment);
    draft.key("time_function", specfem_pulse(input, event));
  }
}

void write_specfem_stations(SpecfemInput& input, ScenarioDraft& draft) {
  Fields notes;
  const bool has_z = input.solver.flag("use_sources_receivers_z");
  std::string table = has_z ? "name,x,y,z\n" : "name,x,y,depth\n";
  for (Station& station :
       read_stations(input.data / "STATIONS",
                     {{}, input.to_utm ? Coordinates::kDegrees : Coordinates::kMetres}, notes)) {
    if (station.network == "XX") station.network.clear();
    const auto [x, y] = input.in_metres(station.east, station.north);
    table += fmt::format("{},{:.10g},{:.10g},{:.10g}\n", station.name(), x, y, station.burial);
  }
  draft.table("[[receiver]]")
      .key("file", draft.add_file("stations.csv", table))
      .text("outside", "skip");
  Fields quantities;
  for (const char* name : {"displacement", "acceleration"}) {
    if (input.solver.flag(fmt::format("save_seismograms_{}", name)))
      quantities.push_back(fmt::format("\"{}\"", name));
  }
  draft.table("[output]").key("quantities", fmt::format("[{}]", fmt::join(quantities, ", ")));
  if (input.solver.flag("create_shakemap")) draft.key("maps", R"(["pgv", "pga", "pgd"])");
}

std::filesystem::path mesher_file(const std::filesystem::path& data) {
  std::filesystem::path path = data / "meshfem3D_files" / "Mesh_Par_file";
  if (!std::filesystem::exists(path))
    throw InputError(path.string() +
                     " is missing; only a set-up for the internal mesher can be imported");
  return path;
}

}  // namespace

ParameterFile::ParameterFile(const std::filesystem::path& path) : file(path) {
  for (std::size_t i = 0; i < file.lines.size(); ++i) {
    const std::string_view text = file.lines[i].text;
    if (!file.lines[i].comment && text.find('=') != kNowhere)
      lines_.emplace(lower_case(trim(text.substr(0, text.find('=')))), i);
  }
}

std::size_t ParameterFile::line_of(const std::string& key) const {
  if (!lines_.contains(key))
    throw InputError(fmt::format("{} has no key {}", file.path.string(), key));
  return lines_.at(key);
}

std::string ParameterFile::word(const std::string& key, const std::string& fallback) const {
  if (!lines_.contains(key)) return fallback;
  const std::string_view text = file.lines[lines_.at(key)].text;
  const Fields words = split(text.substr(text.find('=') + 1), kBlanks);
  return words.empty() ? fallback : words[0];
}

double ParameterFile::number(const std::string& key) {
  return file.number(word(key, ""), file.lines[line_of(key)].number, key);
}

bool ParameterFile::flag(const std::string& key) const {
  return trim(lower_case(word(key, "")), ".").starts_with('t');
}

std::vector<Line> ParameterFile::rows(const std::string& key) {
  const double count = number(key);
  std::vector<Line> found;
  for (std::size_t i = line_of(key) + 1;
       i < file.lines.size() && static_cast<double>(found.size()) < count; ++i) {
    if (!file.lines[i].comment) found.push_back(file.lines[i]);
  }
  if (static_cast<double>(found.size()) != count || found.empty())
    reject(file.path, file.lines[line_of(key)].number, "fewer rows follow than it counts");
  return found;
}

Fields ParameterFile::flags() const {
  Fields set;
  for (const auto& entry : lines_) {
    if (lower_case(word(entry.first, "")) == ".true.") set.push_back(entry.first);
  }
  return set;
}

SpecfemInput::SpecfemInput(const std::filesystem::path& folder)
    : data(folder), solver(folder / "Par_file"), mesher(mesher_file(folder)) {
  if (!mesher.flag("suppress_utm_projection")) {
    const long zone = std::lround(mesher.number("utm_projection_zone"));
    to_utm = to_map(fmt::format("EPSG:{}", zone > 0 ? 32600 + zone : 32700 - zone));
  }
  const auto low = in_metres(mesher.number("longitude_min"), mesher.number("latitude_min"));
  const auto high = in_metres(mesher.number("longitude_max"), mesher.number("latitude_max"));
  block = {{{low[0], high[0]},
            {low[1], high[1]},
            {-1000 * std::abs(mesher.number("depth_block_km")), 0}}};
}

std::array<double, 2> SpecfemInput::in_metres(double east, double north) const {
  return to_utm ? to_utm({east, north}) : std::array{east, north};
}

void import_specfem(const std::filesystem::path& data, ScenarioDraft& draft) {
  SpecfemInput input(data);
  if (input.to_utm)
    draft.note("x and y are those of UTM zone " + input.mesher.word("utm_projection_zone", ""));
  for (const std::string& flag : input.solver.flags()) {
    if (!is_dealt_with(flag)) draft.leave_out("Par_file: " + flag);
  }
  for (const auto& [key, usual] :
       {std::pair{"model", "default"}, {"simulation_type", "1"}, {"noise_tomography", "0"}}) {
    if (const std::string value = input.solver.word(key, usual);
        lower_case(value) != usual && value != "tomo")
      draft.leave_out(
          fmt::format("Par_file: {} = {}; the scenario is that for {}", key, value, usual));
  }
  if (std::filesystem::exists(data / "Par_file_faults"))
    draft.leave_out("Par_file_faults; write a [[fault]] for each");
  if (const std::string cavity = input.mesher.word("cavity_file", "no_cavity.dat");
      !cavity.starts_with("no_"))
    draft.leave_out("Mesh_Par_file: the cavities of " + cavity);
  import_specfem_layers(input, write_specfem_domain(input, draft), draft);
  write_specfem_sources(input, draft);
  write_specfem_stations(input, draft);
}

}  // namespace tremula
