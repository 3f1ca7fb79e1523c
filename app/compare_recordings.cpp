#include "app/compare_recordings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "app/map_frame.hpp"
#include "io/readers/recording_file.hpp"
#include "io/text/text_fields.hpp"
#include "io/text/text_file.hpp"
#include "io/text/utc_time.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr Palette kScoreColours{
    {{165, 0, 38}, {244, 109, 67}, {254, 224, 144}, {116, 173, 209}, {49, 54, 149}}};

/// Empty if there is none.
nlohmann::json stored_run(const std::filesystem::path& folder) {
  if (!std::filesystem::exists(run_record_of(folder))) return nlohmann::json::object();
  nlohmann::json json =
      nlohmann::json::parse(read_text_file(run_record_of(folder)), nullptr, false);
  return json.is_object() ? json : nlohmann::json::object();
}

/// The receiver with all its codes; or else without the location, or without the network too.
const Seismogram* receiver_of(const Recording& recording, const std::vector<Seismogram>& tests) {
  const auto& [network, station, location] = recording.codes;
  for (const std::string& name : {fmt::format("{}.{}.{}", network, station, location),
                                  fmt::format("{}.{}", network, station), station}) {
    const auto found = std::ranges::find(
        tests, lower_case(name), [](const Seismogram& test) { return lower_case(test.name); });
    if (found != tests.end()) return &*found;
  }
  return nullptr;
}

}  // namespace

std::filesystem::path run_record_of(const std::filesystem::path& folder) {
  std::error_code error;
  const std::filesystem::path whole = std::filesystem::weakly_canonical(folder, error);
  return (whole.filename() == "seismograms" ? whole.parent_path() : folder) / "run.json";
}

std::vector<Seismogram> matched_recordings(const CompareOptions& options,
                                           const std::vector<Seismogram>& tests,
                                           std::vector<std::string>& warnings) {
  const auto has_table = [&](const Seismogram& test) {
    return std::filesystem::exists(options.reference / (test.name + ".csv"));
  };
  if (std::filesystem::is_directory(options.reference / "seismograms") ||
      std::ranges::any_of(tests, has_table))
    return {};
  const std::size_t known = warnings.size();
  std::vector<Recording> recordings = read_recordings(
      options.reference,
      options.unit.empty() ? std::nullopt : std::optional(parse_motion_unit(options.unit)),
      warnings);
  if (recordings.empty() && warnings.size() == known) return {};
  const double origin = parse_utc(stored_run(options.test).value("origin_time", "")).value_or(0);
  std::vector<Seismogram> matched;
  for (Recording& recording : recordings) {
    Seismogram& own = recording.seismogram;
    const auto leave = [&](const std::string& reason) {
      warnings.push_back(fmt::format("{}: not compared, since {}", own.name, reason));
    };
    const Seismogram* test = receiver_of(recording, tests);
    if (test == nullptr || std::ranges::count(matched, test->name, &Seismogram::name) > 0) {
      leave(test == nullptr ? "no receiver has its name"
                            : "another sensor stands for " + test->name);
      continue;
    }
    const auto index_at = [&](double time) {
      return static_cast<std::ptrdiff_t>(
          std::clamp(std::floor((origin + time - own.start) / own.interval + 0.999), 0.0,
                     static_cast<double>(own.velocity.size())));
    };
    const std::ptrdiff_t first = index_at(test->start);
    const std::ptrdiff_t last =
        index_at(test->time(test->velocity.size() - 1) + 0.002 * own.interval);
    if (last - first < 2) {
      leave(fmt::format("it runs from {} to {}, and the run's time 0 is {} (time.origin)",
                        format_utc(own.start), format_utc(own.time(own.velocity.size() - 1)),
                        format_utc(origin)));
      continue;
    }
    matched.push_back(
        {test->name,
         std::round(1e6 * (own.start - origin)) / 1e6 + own.interval * static_cast<double>(first),
         own.interval,
         {own.velocity.begin() + first, own.velocity.begin() + last}});
    const double covered = own.interval * static_cast<double>(last - first) /
                           (test->time(test->velocity.size()) - test->start);
    if (covered < 0.95)
      warnings.push_back(
          fmt::format("{}: it covers only {:.0f} % of the run", own.name, 100 * covered));
  }
  if (matched.empty())
    throw InputError(fmt::format("no recording can be compared:\n  {:.3000}",
                                 fmt::format("{}", fmt::join(warnings, "\n  "))));
  if (!options.band)
    warnings.emplace_back(
        "without --band, the recordings count at frequencies that were not simulated too");
  std::ranges::sort(matched, {}, &Seismogram::name);
  return matched;
}

std::string score_map(const CompareOptions& options, const CompareReport& report) {
  const nlohmann::json run = stored_run(options.test);
  if (!run.contains("receivers") || !run.contains("scenario")) return {};
  const auto span = [&](const char* axis) {
    const nlohmann::json& ends = run.at("scenario").at("domain").at(axis);
    return Interval{ends.at(0), ends.at(1)};
  };
  const MapFrame frame(span("x"), span("y"));
  const ColourBar scale{{0, 10}, "score", kScoreColours, {0, 10}, true};
  std::string marks;
  for (const nlohmann::json& source : run.at("sources")) {
    const auto [x, y] = frame.pixel(source.at("position").at(0), source.at("position").at(1));
    marks += fmt::format("<path d=\"M{:.1f} {:.1f}m-5 -5l10 10m0 -10l-10 10\" stroke=\"black\"/>\n",
                         x, y);
  }
  for (const nlohmann::json& receiver : run.at("receivers")) {
    const auto found = std::ranges::find(report.receivers, receiver.at("name").get<std::string>(),
                                         &ReceiverMisfits::name);
    if (found == report.receivers.end()) continue;
    const auto [x, y] = frame.pixel(receiver.at("position").at(0), receiver.at("position").at(1));
    marks +=
        fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"8\" fill=\"{}\" stroke=\"black\"/>\n",
                    x, y, css(scale.colour(found->score())));
    marks += svg_text(x, y - 12, fmt::format("{} {:.1f}", found->name, found->score()), "middle",
                      " font-size=\"10\"");
  }
  return frame.page("Goodness of fit; crosses are sources", {"x, east", "y, north"}, marks, scale);
}

}  // namespace tremula
