#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <set>

#include "io/readers/event_file.hpp"
#include "io/scenario/scenario_parts.hpp"
#include "io/text/name_list.hpp"
#include "physics/sources/low_pass.hpp"

namespace tremula {
namespace {

/// Sub-faults act as one fault while five of them span a wavelength in rock of 3000 m/s.
constexpr double kCornerTimesSpacing = 600;

void require_within_run(const Section& section, std::string_view key, const Interval& active,
                        const Scenario& scenario) {
  if (active.low < scenario.end_time && active.high > 0) return;
  section.fail(key, fmt::format("acts from {:.6g} to {:.6g} s, outside the run's 0 to {:.6g} s",
                                active.low, active.high, scenario.end_time));
}

void note_filter(const Section& section, double corner, Scenario& scenario) {
  scenario.notes.push_back(
      fmt::format("{}: low-passed without phase shift; the amplitude is whole to {:.3g} Hz, and "
                  "half at {:.3g} Hz (low_pass)",
                  section.where(), corner / 2, corner));
}

bool has_size(const Section& section) { return section.has("m0") || section.has("mw"); }

double read_size(const Section& section) {
  if (!section.has("mw")) return section.positive("m0");
  section.forbid({"m0"}, "cannot be given together with mw");
  return std::pow(10, 1.5 * section.within("mw", -10, 10) + 9.1);
}

void read_mechanism(const Section& section, PointSource& source) {
  const bool is_fault =
      section.has("strike") || section.has("dip") || section.has("rake") || has_size(section);
  if (std::ranges::count(std::array{section.has("moment"), section.has("force"),
                                    section.has("plane_wave"), section.has("pressure"), is_fault},
                         true) != 1)
    section.fail({},
                 "needs exactly one of moment, force, pressure, plane_wave, file, or strike, dip, "
                 "rake and m0 or mw");
  if (is_fault) {
    source.moment = double_couple(section.within("strike", -360, 360), section.within("dip", 0, 90),
                                  section.within("rake", -360, 360), read_size(section));
  } else if (section.has("pressure")) {
    std::fill_n(source.moment.begin(), 3, section.number("pressure"));
  } else if (section.has("moment")) {
    const Section::Words components{"xx", "yy", "zz", "yz", "xz", "xy"};
    const Section moment = section.section("moment", components);
    for (std::size_t c = 0; c < components.size(); ++c)
      source.moment[c] = moment.number_or(components[c], 0);
  } else {
    source.extends.fill(section.has("plane_wave"));
    std::ranges::copy(section.numbers(source.is_sheet() ? "plane_wave" : "force", 3, 3),
                      source.force.begin());
  }
  if (norm(source.force) == 0 && scalar_moment(source.moment) == 0)
    section.fail({}, "has no strength: every component is zero");
}

/// Closes the sides' absorbing layers with the mirrors of the wave's own symmetry. An absorbing
/// face would diffract it.
void fit_sides_to_wave(const Section& section, const Vec3& motion, Scenario& scenario) {
  for (int face = 0; face < kBottomFace; ++face) {
    Boundary& side = scenario.boundaries[face];
    if (side.kind != Boundary::Kind::kPml) continue;
    const double normal = motion[face / 2] != 0 ? 1 : -1;
    if (std::ranges::count(motion, 0) != 2 || side.normal == -normal)
      section.fail(
          "plane_wave",
          "must move along x, y or z alone unless the sides are periodic; add up separate runs");
    side = {side.kind, normal, -normal};
  }
}

Placement place_sheet(const Section& section, const Scenario& scenario) {
  section.forbid({"position", "longitude", "latitude", "depth"},
                 "does not go with a plane wave, which has only a z");
  for (int face = 0; face < kTopFace; ++face) {
    const Boundary::Kind kind = scenario.boundaries[face].kind;
    if (kind == Boundary::Kind::kPml || (face != kBottomFace && kind == Boundary::Kind::kPeriodic))
      continue;
    section.fail("plane_wave", "needs a \"pml\" bottom, and \"pml\" or \"periodic\" sides");
  }
  if (scenario.exact) section.fail("plane_wave", "is no point source, as [exact] takes it to be");
  return {scenario.domain[0].at(0.5), scenario.domain[1].at(0.5), {}, section.number("z"), 0,
          section.where("z")};
}

void read_stated_source(const Section& section, Scenario& scenario) {
  section.forbid({"event", "depths_from", "coordinates"}, "goes with a file");
  SourceSpec spec;
  read_mechanism(section, spec.source);
  if (section.has("line")) {
    section.forbid({"plane_wave"}, "cannot be given together with line");
    const std::size_t axis = section.choice("line", {"x", "y"});
    if (scenario.boundaries[2 * axis].kind != Boundary::Kind::kPeriodic)
      section.fail("line", fmt::format("needs periodic {} and {} sides", kFaceNames[2 * axis],
                                       kFaceNames[2 * axis + 1]));
    if (scenario.exact) section.fail("line", "is no point source, as [exact] takes it to be");
    spec.source.extends[axis] = true;
  }
  spec.placement =
      spec.source.is_sheet() ? place_sheet(section, scenario) : read_placement(section);
  if (spec.source.is_sheet()) fit_sides_to_wave(section, spec.source.force, scenario);
  const StatedFunction stated =
      read_time_function(section, scalar_moment(spec.source.moment) > 0, scenario);
  spec.release = stated.release;
  TimeFunction& function = spec.source.time_function = stated.function;
  require_within_run(section, "time_function", support(function), scenario);
  if (const std::optional<double> corner = section.optional_positive("low_pass")) {
    function = reading(section, "low_pass", [&] { return LowPass(*corner)(function); });
    note_filter(section, *corner, scenario);
  }
  scenario.sources.push_back(std::move(spec));
}

/// By its name or identifier; or else by the identifier's last part, in any letter case.
void keep_named_events(const std::string& wanted, std::vector<Event>& events) {
  const auto is_exactly = [&](const Event& event) {
    return event.name == wanted || event.id == wanted;
  };
  const auto is_nearly = [&](const Event& event) {
    return lower_case(event.name) == lower_case(wanted) ||
           lower_case(event.id.substr(event.id.find_last_of("/=") + 1)) == lower_case(wanted);
  };
  const bool is_exact = std::ranges::any_of(events, is_exactly);
  std::erase_if(events, [&](const Event& event) {
    return !(is_exact ? is_exactly(event) : is_nearly(event));
  });
}

/// What would choose each event: its name, or its identifier if the name is taken.
std::string event_listing(const std::vector<Event>& events) {
  constexpr std::size_t kMost = 10;
  std::set<std::string> names;
  for (const Event& event : events) names.insert(event.name);
  Fields listed;
  for (const Event& event : events)
    listed.push_back(names.size() == events.size() || event.id.empty() ? event.name : event.id);
  return name_list(listed, kMost);
}

/// Events with one origin time are the parts of one earthquake.
void choose_events(const Section& section, std::vector<Event>& events) {
  const std::string listing = event_listing(events);
  if (section.has("event")) {
    keep_named_events(section.text("event"), events);
    if (events.empty()) section.fail("event", "the file has no such event, only " + listing);
  }
  if (std::ranges::count(events, events[0].origin_time, &Event::origin_time) != std::ssize(events))
    section.fail("file",
                 "holds unrelated events; choose one with event = \"NAME\" from " + listing);
  for (const Event& event : events) {
    if (!event.defect.empty() && !(event.lacks_only_size && has_size(section)))
      section.fail("file", event.defect);
  }
}

/// Gives the events together the stated moment.
void rescale_events(const Section& section, std::vector<Event>& events) {
  double total = 0;
  for (const Event& event : events) total += scalar_moment(event.moment);
  for (Event& event : events) {
    for (double& component : event.moment) component = component / total * read_size(section);
  }
}

SourceSpec& add_placed(const Section& section, const TextLines& file, const Event& event,
                       Scenario& scenario) {
  const std::optional<DepthDatum> datum = read_datum(section);
  SourceSpec& spec = scenario.sources.emplace_back();
  spec.placement = listed_placement(
      event.centroid, read_coordinates(section).value_or(Coordinates::kDegrees),
      fmt::format("{}: {}, line {}", section.where("file"), file.path.string(), event.line),
      "the event");
  spec.placement.depth = event.depth;
  spec.placement.has_datum = true;
  if (datum ? datum == DepthDatum::kSeaLevel : event.is_under_sea_level)
    spec.placement.z = -event.depth;
  spec.has_assumed_datum = !datum;
  return spec;
}

void add_forces(const Section& section, const TextLines& file, const std::vector<Event>& events,
                Scenario& scenario) {
  section.forbid({"m0", "mw"}, "does not go with a force");
  const std::optional<double> corner = section.optional_positive("low_pass");
  for (const Event& event : events) {
    const std::optional<TimeFunction> shape =
        section.has("time_function") ? read_time_function(section, false, scenario).function
                                     : event.force_function;
    if (!shape)
      section.fail(
          "file",
          "its source time function must be 0, 1, 4 or 5, with a width; or give a time_function");
    PointSource& source = add_placed(section, file, event, scenario).source;
    source.force = event.force;
    TimeFunction& function = source.time_function = *shape;
    delay(function, event.shift);
    if (corner) function = reading(section, "low_pass", [&] { return LowPass(*corner)(function); });
    require_within_run(section, "file", support(function), scenario);
  }
  if (corner) note_filter(section, *corner, scenario);
}

/// An infinite `corner` filters nothing.
void add_events(const Section& section, TextLines& file, double corner, Scenario& scenario) {
  const Coordinates coordinates = read_coordinates(section).value_or(Coordinates::kDegrees);
  std::vector<Event> events =
      reading(section, "file", [&] { return read_events(file, {coordinates}); });
  if (events.empty())
    section.fail("file", file.path.string() +
                             " is no CMTSOLUTION, NDK, QuakeML, SRF, FSP or FORCESOLUTION file");
  choose_events(section, events);
  const bool are_forces = norm(events[0].force) > 0;
  if (has_size(section) && !are_forces) rescale_events(section, events);
  std::size_t noted = 0;
  for (const Event& event : events) {
    if (!event.notes.empty() && noted++ < kMostNamesListed)
      scenario.notes.insert(scenario.notes.end(), event.notes.begin(), event.notes.end());
  }
  if (are_forces) return add_forces(section, file, events, scenario);
  if (!scenario.origin_time) scenario.origin_time = events[0].origin_time;
  const std::optional<StatedFunction> stated =
      section.has("time_function") ? std::optional(read_time_function(section, true, scenario))
                                   : std::nullopt;
  const double longest = std::ranges::max(events, {}, &Event::half_duration).half_duration;
  const double shortest = std::ranges::min(events, {}, &Event::half_duration).half_duration;
  if (!stated && shortest == 0 && std::isinf(corner))
    section.fail("file",
                 "the event has no duration; give low_pass, mesh.max_frequency or a time_function");
  // A Gaussian has nothing left from this many cycles in its half duration.
  constexpr double kCyclesInHalfDuration = 1.5;
  if (!stated && !section.has("low_pass") && corner * shortest > kCyclesInHalfDuration)
    corner = kInfinity;
  for (const Event& event : events) {
    SourceSpec& spec = add_placed(section, file, event, scenario);
    spec.source.moment = event.moment;
    spec.release = stated ? stated->release : 1;
    TimeFunction& function = spec.source.time_function;
    function =
        stated ? stated->function
               : Gaussian{std::max(kSigmaPerHalfDuration * event.half_duration, 1e-4 / corner), 0};
    delay(function,
          std::round(1e6 * (event.origin_time - *scenario.origin_time)) / 1e6 + event.shift);
    if (std::isfinite(corner))
      function = reading(section, "file", [&] { return LowPass(corner)(function); });
    require_within_run(section, "file", support(function), scenario);
  }
  if (!stated && longest > 0) {
    scenario.notes.push_back(fmt::format(
        "{}: the moment rate is a Gaussian with sigma = {:.4g} s, for a half duration of {:g} s",
        section.where(), kSigmaPerHalfDuration * longest, longest));
  }
  if (std::isfinite(corner)) note_filter(section, corner, scenario);
}

void add_rupture(const Section& section, TextLines& file, std::optional<double> corner,
                 Scenario& scenario) {
  section.forbid({"event", "time_function", "m0", "mw"}, "does not go with a rupture file");
  const Coordinates coordinates = read_coordinates(section).value_or(Coordinates::kDegrees);
  std::vector<Subfault> subfaults =
      reading(section, "file", [&] { return read_rupture(file, scenario.notes, coordinates); });
  Interval active{std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};
  for (const Subfault& subfault : subfaults) {
    for (const Tabulated& rate : subfault.rates) {
      if (!rate.times.empty())
        active = {std::min(active.low, rate.times.front()),
                  std::max(active.high, rate.times.back())};
    }
  }
  require_within_run(section, "file", active, scenario);
  if (active.high > scenario.end_time)
    scenario.notes.push_back(fmt::format("{}: the rupture goes on to {:.4g} s, beyond time.end",
                                         section.where(), active.high));
  if (!corner)
    corner = kCornerTimesSpacing / std::sqrt(std::ranges::max(subfaults, {}, &Subfault::area).area);
  note_filter(section, *corner, scenario);
  scenario.ruptures.push_back({std::make_shared<const std::vector<Subfault>>(std::move(subfaults)),
                               read_datum(section).value_or(DepthDatum::kSurface), *corner,
                               section.where("file") + ": " + file.path.string(), coordinates});
}

void read_source_file(const Section& section, Scenario& scenario) {
  section.forbid({"position", "longitude", "latitude", "depth", "z", "moment", "force",
                  "plane_wave", "strike", "dip", "rake", "pressure", "line"},
                 "cannot be given together with a file");
  const std::filesystem::path path = scenario.inputs.emplace_back(section.file("file"));
  const auto file = reading(section, "file", [&] { return std::make_unique<TextLines>(path); });
  const std::optional<double> corner =
      section.has("low_pass") ? section.positive("low_pass") : scenario.request.max_frequency;
  if (is_rupture(*file)) return add_rupture(section, *file, corner, scenario);
  add_events(section, *file, corner.value_or(kInfinity), scenario);
}

}  // namespace

void read_sources(const Section& root, Scenario& scenario) {
  for (const Section& section :
       root.sections("source", {"position", "longitude",   "latitude",      "depth",    "z",
                                "moment",   "force",       "plane_wave",    "strike",   "dip",
                                "rake",     "m0",          "time_function", "low_pass", "file",
                                "event",    "depths_from", "coordinates",   "pressure", "line",
                                "mw"})) {
    if (section.has("file")) {
      read_source_file(section, scenario);
    } else {
      read_stated_source(section, scenario);
    }
  }
}

}  // namespace tremula
