#include "io/readers/recording_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "curvilinear/vector_algebra.hpp"
#include "io/text/text_fields.hpp"
#include "signal/calculus.hpp"
#include "signal/resample.hpp"
#include "support/input_error.hpp"
#include "support/limits.hpp"

namespace tremula {
namespace {

/// In m, m/s and m/s2: over twice the most that has been recorded.
constexpr Vec3 kBeyondGroundMotion{50, 10, 100};

std::string name_of(const Trace& trace) { return fmt::format("{}", fmt::join(trace.codes, ".")); }

void require_ground_motion(const Trace& trace, const MotionUnit& unit, bool is_stated) {
  double peak = 0;
  for (const double value : trace.values) {
    if (!std::isfinite(value)) throw InputError(name_of(trace) + " has a value that is not finite");
    peak = std::max(peak, std::abs(value));
  }
  const bool is_whole =
      peak > 0 && std::ranges::all_of(trace.values, [](double v) { return v == std::round(v); });
  if ((is_whole && !is_stated) || peak * unit.metres > kBeyondGroundMotion[unit.derivative])
    throw InputError(fmt::format(
        "{} holds {}, which look like counts and not like ground motion; remove the instrument's "
        "response, or give the --unit",
        name_of(trace), is_whole ? "whole numbers" : fmt::format("values up to {:.3g}", peak)));
}

std::optional<Vec3> direction_of(const Trace& trace) {
  if (trace.direction) return trace.direction;
  const std::size_t axis =
      trace.codes[3].empty() ? kNowhere : std::string_view("ENZ").find(trace.codes[3].back());
  if (axis == kNowhere) return std::nullopt;
  Vec3 direction{};
  direction[axis] = 1;
  return direction;
}

/// Over the span that all three cover. Throws InputError with the reason if there is none.
Seismogram joined(const std::vector<Trace>& traces, const MotionUnit& unit) {
  std::set<std::string> channels;
  for (const Trace& trace : traces) channels.insert(trace.codes[3]);
  if (channels.size() < traces.size()) throw InputError("a channel has a gap, or is there twice");
  if (traces.size() != 3)
    throw InputError(
        fmt::format("it has {}, and three components are needed", fmt::join(channels, " and ")));
  std::array<Vec3, 3> axes{};
  Interval span{-kHuge, kHuge};
  for (int c = 0; c < 3; ++c) {
    const std::optional<Vec3> direction = direction_of(traces[c]);
    if (!direction)
      throw InputError(fmt::format("the direction of {} is not known; rotate it to Z, N and E",
                                   traces[c].codes[3]));
    axes[c] = *direction;
    span = {std::max(span.low, traces[c].start),
            std::min(span.high,
                     traces[c].start + traces[c].interval *
                                           static_cast<double>(std::ssize(traces[c].values) - 1))};
  }
  const double volume = dot(axes[0], cross(axes[1], axes[2]));
  if (std::abs(volume) < 0.5) throw InputError("its components do not point in three directions");
  const double interval = traces[0].interval;
  if (!(span.length() > 10 * interval) || span.length() > 1e9 * interval)
    throw InputError("its components share no span of time");
  Seismogram sum{"", span.low, interval,
                 std::vector<Vec3>(1 + static_cast<std::size_t>(span.length() / interval + 1e-3))};
  for (int c = 0; c < 3; ++c) {
    const Vec3 dual = scaled(unit.metres / volume, cross(axes[(c + 1) % 3], axes[(c + 2) % 3]));
    Seismogram own{"", traces[c].start - span.low, traces[c].interval, {}};
    own.velocity.reserve(traces[c].values.size());
    for (const double value : traces[c].values) own.velocity.push_back(scaled(value, dual));
    own = resample(own, 0, interval, sum.velocity.size());
    for (std::size_t i = 0; i < 3 * sum.velocity.size(); ++i)
      sum.velocity[i / 3][i % 3] += own.velocity[i / 3][i % 3];
  }
  return unit.derivative == 1 ? sum
                              : (unit.derivative == 0 ? differentiated(sum) : integrated(sum));
}

}  // namespace

MotionUnit parse_motion_unit(const std::string& text) {
  const std::map<std::string, double> lengths{
      {"m", 1}, {"cm", 1e-2}, {"mm", 1e-3}, {"um", 1e-6}, {"nm", 1e-9}};
  const std::map<std::string, int> rates{{"", 0},     {"/s", 1},    {"/s2", 2},
                                         {"/s^2", 2}, {"/s**2", 2}, {"/s/s", 2}};
  const std::string plain = lower_case(text);
  const std::size_t slash = std::min(plain.find('/'), plain.size());
  if (!lengths.contains(plain.substr(0, slash)) || !rates.contains(plain.substr(slash)))
    throw InputError(
        fmt::format("--unit {}: it must be m, cm, mm, um or nm, alone or with /s or /s2", text));
  return {lengths.at(plain.substr(0, slash)), rates.at(plain.substr(slash))};
}

std::vector<Recording> read_recordings(const std::filesystem::path& path,
                                       std::optional<MotionUnit> unit,
                                       std::vector<std::string>& warnings) {
  std::set<std::filesystem::path> files;
  if (std::filesystem::is_regular_file(path)) files.insert(path);
  std::error_code error;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(path, error)) {
    if (entry.is_regular_file(error)) files.insert(entry.path());
  }
  // By the codes, without the channel's last letter.
  std::map<std::array<std::string, 4>, std::vector<Trace>> sensors;
  for (const std::filesystem::path& file : files) {
    for (Trace& trace : read_traces(file)) {
      std::array<std::string, 4> key = trace.codes;
      if (!key[3].empty()) key[3].pop_back();
      sensors[key].push_back(std::move(trace));
    }
  }
  std::vector<Recording> recordings;
  bool is_assumed = false;
  for (const auto& [codes, traces] : sensors) {
    const std::optional<MotionUnit> known = unit ? unit : traces[0].unit;
    is_assumed = is_assumed || !known;
    for (const Trace& trace : traces)
      require_ground_motion(trace, known.value_or(MotionUnit()), unit.has_value());
    const std::string name = fmt::format("{}", fmt::join(codes, "."));
    try {
      recordings.push_back(
          {{codes[0], codes[1], codes[2]}, joined(traces, known.value_or(MotionUnit()))});
      recordings.back().seismogram.name = name;
    } catch (const InputError& reason) {
      warnings.push_back(fmt::format("{}: not compared, since {}", name, reason.what()));
    }
  }
  if (is_assumed)
    warnings.emplace_back(
        "recordings that name no unit were taken as velocity in m/s; --unit gives another");
  return recordings;
}

}  // namespace tremula
