#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numbers>

#include "io/scenario/scenario_parts.hpp"
#include "io/text/columns.hpp"
#include "io/text/number_table.hpp"

namespace tremula {
namespace {

constexpr std::size_t kAnyNumber = std::numeric_limits<std::size_t>::max();

/// Time and value, in that order unless a header says otherwise.
Tabulated read_time_table(const std::filesystem::path& path, std::vector<std::string>& notes) {
  const NumberTable table = read_number_table(path);
  const int line = table.lines[0];
  if (table.rows[0].size() != 2)
    reject(path, line,
           fmt::format("it must have two columns, time and value, not {}", table.rows[0].size()));
  if (table.rows.size() < 2) reject(path, line, "it must have at least two rows");
  Columns columns(table.header, path, line);
  const NamedColumn time = columns.take({"time", "t", "times", "seconds"}).value_or(NamedColumn{});
  const std::string& unit = time.heading.unit;
  const auto is = [&](Columns::Names names) { return std::ranges::count(names, unit) > 0; };
  const bool is_milli = is({"ms", "msec", "milliseconds"});
  const bool is_micro = is({"us", "\u00B5s", "\u03BCs", "microseconds"});
  if (!is_milli && !is_micro && !is({"", "s", "sec", "secs", "second", "seconds"}))
    reject(path, line, fmt::format("the unit of '{:.40}' must be s, ms or us", time.label));
  Columns({}, path, line).note_unused(notes, table.text_columns);
  Tabulated function;
  for (std::size_t r = 0; r < table.rows.size(); ++r) {
    const std::vector<double>& row = table.rows[r];
    if (r > 0 && row[time.index] <= table.rows[r - 1][time.index])
      reject(path, table.lines[r],
             fmt::format("times must increase, but {} follows {}", row[time.index],
                         table.rows[r - 1][time.index]));
    function.times.push_back(row[time.index] / (is_milli ? 1e3 : (is_micro ? 1e6 : 1)));
    function.values.push_back(row[1 - time.index]);
  }
  return function;
}

Tabulated read_tabulated(const Section& section, Scenario& scenario) {
  Tabulated table;
  const std::string_view times_key = section.has("file") ? "file" : "times";
  if (section.has("file")) {
    section.forbid({"times", "values"}, "cannot be given together with a file");
    scenario.inputs.push_back(section.file("file"));
    table = reading(section, "file",
                    [&] { return read_time_table(scenario.inputs.back(), scenario.notes); });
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

/// A table is not rescaled, so its area multiplies the moment. A shape that gives back most of what
/// it has released, like a Ricker wavelet, keeps the tensor's.
double release_of(const Tabulated& rate, const Section& section, Scenario& scenario) {
  double area = 0;
  double greatest = 0;
  for (std::size_t i = 1; i < rate.times.size(); ++i) {
    area += (rate.times[i] - rate.times[i - 1]) * (rate.values[i] + rate.values[i - 1]) / 2;
    greatest = std::max(greatest, std::abs(area));
  }
  if (!std::isfinite(area)) section.fail({}, "has no finite area");
  const auto note = [&](const std::string& text) {
    scenario.notes.push_back(section.where() + ": " + text);
  };
  if (rate.values.size() > 2 && std::abs(rate.values.front()) < 0.1 * rate.values.back() &&
      rate.values.back() > 0.9 * std::ranges::max(rate.values))
    note("the table ends at its peak, as a moment would; it is taken as the moment rate");
  if (std::abs(area) <= greatest / 2) {
    note(
        fmt::format("its area is {:.4g}, not 1; the moment rises to {:.4g} times the stated one, "
                    "and falls back",
                    area, greatest));
    return 1;
  }
  if (std::abs(area - 1) > 0.01)
    note(fmt::format(
        "its area is {:.4g}, not 1, and it is not rescaled: the moment that is released "
        "and printed is the stated one times that",
        area));
  return std::abs(area);
}

/// cos(2 pi f s) exp(-2 (f s)^2), with s = t - t0.
Sampled gabor(double frequency, double t0) {
  constexpr int kSamplesPerPeriod = 32;
  constexpr int kPeriodsEitherWay = 3;
  Sampled function{t0 - kPeriodsEitherWay / frequency, 1 / (kSamplesPerPeriod * frequency), {}};
  for (int i = 0; i <= 2 * kPeriodsEitherWay * kSamplesPerPeriod; ++i) {
    const double periods = 1.0 * i / kSamplesPerPeriod - kPeriodsEitherWay;
    function.values.push_back(std::cos(2 * std::numbers::pi * periods) *
                              std::exp(-2 * periods * periods));
  }
  return function;
}

}  // namespace

StatedFunction read_time_function(const Section& source, bool is_moment_rate, Scenario& scenario) {
  constexpr std::string_view kKey = "time_function";
  if (!source.has(kKey)) source.fail(kKey, "is missing");
  const Section any = source.section(
      kKey, {"type", "t0", "sigma", "frequency", "tau", "duration", "times", "values", "file"});
  const std::size_t type =
      any.choice("type", {"gaussian", "ricker", "brune", "triangle", "tabulated", "gabor"});
  if (type == 4) {
    const Section section = source.section(kKey, {"type", "t0", "times", "values", "file"});
    const Tabulated table = read_tabulated(section, scenario);
    return {table, is_moment_rate ? release_of(table, section, scenario) : 1};
  }
  const std::string_view width_key =
      Section::Words{"sigma", "frequency", "tau", "duration", "", "frequency"}[type];
  const Section section = source.section(kKey, {"type", "t0", width_key});
  const double width = section.positive(width_key);
  if (width < 1e-15 || width > 1e15) section.fail(width_key, "must lie between 1e-15 and 1e15");
  switch (type) {
    case 0:
      return {Gaussian{width, section.number_or("t0", 6 * width)}};
    case 1:
      return {Ricker{width, section.number_or("t0", 1.5 / width)}};
    case 2:
      return {Brune{width, section.number_or("t0", 0)}};
    case 5:
      return {gabor(width, section.number_or("t0", 3 / width))};
    default:
      return {Triangle{width, section.number_or("t0", 0)}};
  }
}

}  // namespace tremula
