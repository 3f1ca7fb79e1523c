#include "io/scenario_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <set>

#include "curvilinear/input_error.hpp"
#include "io/number_table.hpp"

namespace tremula {
namespace {

constexpr std::size_t kLongestName = 100;
constexpr std::size_t kAnyNumber = std::numeric_limits<std::size_t>::max();

Placement read_placement(const Section& section) {
  const std::vector<double> position = section.numbers("position", 2, 3);
  Placement placement{position[0], position[1], std::nullopt, section.number_or("depth", 0),
                      section.where("position")};
  if (position.size() == 3) {
    section.forbid({"depth"}, "goes with a position of two coordinates");
    placement.z = position[2];
  }
  if (placement.depth < 0) section.fail("depth", "is measured downward, and must not be negative");
  return placement;
}

Tabulated read_tabulated(const Section& section, Scenario& scenario) {
  Tabulated table;
  const std::string_view times_key = section.has("file") ? "file" : "times";
  if (section.has("file")) {
    section.forbid({"times", "values"}, "cannot be given together with a file");
    scenario.inputs.push_back(section.file("file"));
    for (const std::vector<double>& row : read_number_table(scenario.inputs.back()).rows) {
      if (row.size() != 2)
        section.fail("file",
                     fmt::format("must have two columns, time and value, not {}", row.size()));
      table.times.push_back(row[0]);
      table.values.push_back(row[1]);
    }
    if (table.times.size() < 2) section.fail("file", "must have at least two rows");
  } else {
    table.times = section.numbers("times", 2, kAnyNumber);
    table.values = section.numbers("values", table.times.size(), table.times.size());
  }
  const auto disorder = std::ranges::adjacent_find(table.times, std::greater_equal());
  if (disorder != table.times.end())
    section.fail(times_key,
                 fmt::format("times must increase, but {} follows {}", disorder[1], disorder[0]));
  if (std::ranges::all_of(table.values, [](double value) { return value == 0; }))
    section.fail({}, "is zero throughout");
  for (double& time : table.times) time += section.number_or("t0", 0);
  return table;
}

TimeFunction read_time_function(const Section& source, Scenario& scenario) {
  constexpr std::string_view kKey = "time_function";
  if (!source.has(kKey)) source.fail(kKey, "is missing");
  const Section any = source.section(
      kKey, {"type", "t0", "sigma", "frequency", "tau", "duration", "times", "values", "file"});
  const std::size_t type =
      any.choice("type", {"gaussian", "ricker", "brune", "triangle", "tabulated"});
  if (type == 4)
    return read_tabulated(source.section(kKey, {"type", "t0", "times", "values", "file"}),
                          scenario);
  const std::string_view width_key = Section::Words{"sigma", "frequency", "tau", "duration"}[type];
  const Section section = source.section(kKey, {"type", "t0", width_key});
  const double width = section.positive(width_key);
  switch (type) {
    case 0:
      return Gaussian{width, section.number_or("t0", 6 * width)};
    case 1:
      return Ricker{width, section.number_or("t0", 1.5 / width)};
    case 2:
      return Brune{width, section.number_or("t0", 0)};
    default:
      return Triangle{width, section.number_or("t0", 0)};
  }
}

SourceSpec read_source(const Section& section, Scenario& scenario) {
  section.forbid({"file"},
                 "this version reads no source files; give position, mechanism and time_function");
  SourceSpec spec{read_placement(section), {}};
  PointSource& source = spec.source;
  const bool is_fault =
      section.has("strike") || section.has("dip") || section.has("rake") || section.has("m0");
  if (std::ranges::count(std::array{section.has("moment"), section.has("force"), is_fault}, true) !=
      1) {
    section.fail({}, "needs exactly one of moment, force, or strike, dip, rake and m0");
  }
  if (is_fault) {
    source.moment = double_couple(section.within("strike", -360, 360), section.within("dip", 0, 90),
                                  section.within("rake", -360, 360), section.positive("m0"));
  } else if (section.has("force")) {
    std::ranges::copy(section.numbers("force", 3, 3), source.force.begin());
  } else {
    const Section::Words components{"xx", "yy", "zz", "yz", "xz", "xy"};
    const Section moment = section.section("moment", components);
    for (std::size_t c = 0; c < components.size(); ++c)
      source.moment[c] = moment.number_or(components[c], 0);
  }
  if (norm(source.force) == 0 && scalar_moment(source.moment) == 0)
    section.fail({}, "has no strength: every component is zero");
  source.time_function = read_time_function(section, scenario);
  const Interval active = support(source.time_function);
  if (active.low >= scenario.end_time || active.high <= 0) {
    section.fail("time_function",
                 fmt::format("acts from {:.6g} to {:.6g} s, outside the run's 0 to {:.6g} s",
                             active.low, active.high, scenario.end_time));
  }
  return spec;
}

/// A name becomes a file's, on any file system.
std::string read_name(const Section& section, std::set<std::string>& taken) {
  std::string name = section.text("name");
  const auto is_unfit = [](unsigned char c) {
    return c < ' ' ||
           std::string_view("/\\:*?\"<>|").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (name.empty() || name.size() > kLongestName || name.front() == '.' || name.front() == ' ' ||
      name.back() == ' ' || std::ranges::any_of(name, is_unfit)) {
    section.fail("name",
                 fmt::format("\"{}\" cannot be a file name: use 1 to {} characters, none of / \\ : "
                             "* ? \" < > |, no dot first and no blank at either end",
                             name, kLongestName));
  }
  std::string folded = name;
  std::ranges::transform(folded, folded.begin(),
                         [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  if (!taken.insert(folded).second)
    section.fail("name", fmt::format("duplicate name \"{}\" (letter case aside)", name));
  return name;
}

}  // namespace

void read_points(const Section& root, Scenario& scenario) {
  for (const Section& section :
       root.sections("source", {"position", "depth", "moment", "force", "strike", "dip", "rake",
                                "m0", "time_function", "file"})) {
    scenario.sources.push_back(read_source(section, scenario));
  }
  std::set<std::string> names;
  for (const Section& section : root.sections("receiver", {"name", "position", "depth", "file"})) {
    section.forbid({"file"}, "this version reads no station files; give name and position");
    ReceiverSpec receiver{read_placement(section), read_name(section, names)};
    receiver.placement.where += fmt::format(" of \"{}\"", receiver.name);
    scenario.receivers.push_back(std::move(receiver));
  }
}

}  // namespace tremula
