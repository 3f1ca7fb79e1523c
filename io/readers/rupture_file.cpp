#include "io/readers/rupture_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace tremula {
namespace {

constexpr double kMostSubfaults = 2e6;
constexpr double kMostRateSamples = 1e6;
/// Slips are printed with few digits.
constexpr double kSlipTolerance = 0.02;

/// The words of a file, whatever lines they are on.
class Tokens {
 public:
  explicit Tokens(TextLines& file) : file_(file) { fill(); }

  bool is_done() const { return next_ == words_.size(); }
  int line() const { return line_; }
  bool take_if(std::string_view keyword) {
    if (is_done() || lower_case(words_[next_]) != keyword) return false;
    skip();
    return true;
  }
  double number(std::string_view what, double low, double high) {
    if (is_done())
      reject(file_.path, line_, fmt::format("the file ends where {} is expected", what));
    const double value = file_.within(words_[next_], line_, what, low, high);
    skip();
    return value;
  }
  long count(std::string_view what, double most) {
    const int at = line_;
    const double value = number(what, 0, most);
    if (value != std::floor(value))
      reject(file_.path, at, fmt::format("{} must be a whole number, not {}", what, value));
    return std::lround(value);
  }
  void skip() {
    ++next_;
    fill();
  }

 private:
  void fill() {
    while (is_done() && next_line_ < file_.lines.size()) {
      const Line& line = file_.lines[next_line_++];
      words_ = line.comment ? Fields() : split(line.text, kBlanks);
      next_ = 0;
      line_ = line.number;
    }
  }

  TextLines& file_;
  std::size_t next_line_ = 0;
  Fields words_;
  std::size_t next_ = 0;
  int line_ = 0;
};

/// Of the slips, as stated and as the samples sum to, each times its area.
struct Potencies {
  double stated = 0;
  double sampled = 0;
  long rescaled = 0;
};

/// Each series falls to zero one step beyond its ends, so that its area is its sum times the step.
Tabulated read_rate(Tokens& tokens, long samples, double start, double step) {
  Tabulated rate{{start - step}, {0}};
  for (long i = 0; i <= samples; ++i) {
    rate.times.push_back(start + static_cast<double>(i) * step);
    rate.values.push_back(i < samples ? tokens.number("a slip rate", -1e9, 1e9) / 100 : 0);
  }
  return rate;
}

Subfault read_point(const TextLines& file, Tokens& tokens, bool has_medium, Potencies& potencies) {
  Subfault point;
  point.line = tokens.line();
  point.place.longitude = tokens.number("the longitude", -360, 360);
  point.place.latitude = tokens.number("the latitude", -90, 90);
  point.depth = 1000 * tokens.number("the depth in km", -10, 800);
  point.strike = tokens.number("the strike", -360, 720);
  point.dip = tokens.number("the dip", 0, 180);
  point.area = tokens.number("the area", 0, 1e16) / 1e4;
  const double start = tokens.number("the start time", -1e4, 1e4);
  const double step = tokens.number("the time step", 0, 1e3);
  if (has_medium) {
    // The format marks a missing medium with -1.
    const double vs = tokens.number("Vs in cm/s", -1, 2e6) / 100;
    const double rho = 1000 * tokens.number("the density in g/cm3", -1, 20);
    if (vs > 0 && rho > 0) point.rigidity = rho * vs * vs;
  }
  point.rake = tokens.number("the rake", -720, 720);
  std::array<long, 3> samples{};
  for (int c = 0; c < 3; ++c) {
    point.slips[c] = tokens.number("a slip in cm", -1e5, 1e5) / 100;
    samples[c] = tokens.count("a number of samples", kMostRateSamples);
  }
  for (int c = 0; c < 3; ++c) {
    Tabulated rate = read_rate(tokens, samples[c], start, step);
    const double sampled = step * std::accumulate(rate.values.begin(), rate.values.end(), 0.0);
    potencies.stated += point.area * std::abs(point.slips[c]);
    potencies.sampled += point.area * std::abs(sampled);
    if (point.slips[c] == 0) continue;
    if (sampled == 0)
      reject(file.path, point.line, "this point has slip, but no slip rate to go with it");
    if (std::abs(sampled / point.slips[c] - 1) > kSlipTolerance) ++potencies.rescaled;
    for (double& value : rate.values) value /= sampled;
    point.rates[c] = std::move(rate);
  }
  return point;
}

/// The number of points that the planes promise.
long read_planes(Tokens& tokens) {
  long promised = 0;
  for (long plane = tokens.count("the number of planes", kMostSubfaults); plane > 0; --plane) {
    for (int i = 0; i < 2; ++i) tokens.number("a plane's position", -360, 360);
    const long along_strike = tokens.count("a plane's number of points", kMostSubfaults);
    promised += along_strike * tokens.count("a plane's number of points", kMostSubfaults);
    for (int i = 0; i < 7; ++i) tokens.number("a plane's extent", -1e5, 1e5);
  }
  return promised;
}

}  // namespace

bool is_rupture(const TextLines& file) {
  return std::ranges::any_of(file.lines, [](const Line& line) {
    return !line.comment && lower_case(line.text.substr(0, 6)) == "points";
  });
}

std::vector<Subfault> read_rupture(TextLines& file, std::vector<std::string>& notes) {
  Tokens tokens(file);
  const long version = tokens.count("the version of the format", 2);
  const long promised = tokens.take_if("plane") ? read_planes(tokens) : 0;
  std::vector<Subfault> points;
  Potencies potencies;
  int surplus_line = 0;
  long surplus = 0;
  while (!tokens.is_done()) {
    if (!tokens.take_if("points")) {
      if (surplus++ == 0) surplus_line = tokens.line();
      tokens.skip();
      continue;
    }
    if (surplus > 0) break;
    for (long i = tokens.count("the number of points",
                               kMostSubfaults - static_cast<double>(points.size()));
         i > 0; --i)
      points.push_back(read_point(file, tokens, version == 2, potencies));
  }
  // Less than a whole point is a cut; more is data that would be lost.
  constexpr long kWordsInPoint = 15;
  if (surplus >= kWordsInPoint || !tokens.is_done())
    reject(file.path, surplus_line, "more points follow than POINTS announces");
  if (potencies.stated == 0) reject(file.path, tokens.line(), "no point has any slip");
  file.require_certain_marks(kBlanks);

  const auto note = [&](const std::string& text) {
    notes.push_back(file.path.filename().string() + ": " + text);
  };
  if (promised > 0 && promised != std::ssize(points))
    note(fmt::format("its planes promise {} points, but it has {}", promised, points.size()));
  if (surplus > 0)
    note(fmt::format("an incomplete point from line {} on was left out", surplus_line));
  if (potencies.rescaled > 0) {
    note(
        fmt::format("{} slip-rate series do not integrate to their slips (the potency would be "
                    "{:.4g} m3, not {:.4g}); each was rescaled to its slip",
                    potencies.rescaled, potencies.sampled, potencies.stated));
  }
  return points;
}

}  // namespace tremula
