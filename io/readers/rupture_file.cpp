#include "io/readers/rupture_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "io/text/free_format.hpp"

namespace tremula {
namespace {

constexpr double kMostSubfaults = 2e6;
constexpr double kMostRateSamples = 1e6;
/// Slips are printed with few digits.
constexpr double kSlipTolerance = 0.02;
constexpr double kLeastPrintedSlip = 1e-4;
/// Far under any slip, but safe to divide by.
constexpr double kLeastSampledSlip = 1e-30;

/// The words of a file, whatever lines they are on.
class Tokens {
 public:
  explicit Tokens(TextLines& file) : file_(file), format_(file) { fill(); }

  bool is_done() const { return next_ == words_.size(); }
  int line() const { return line_; }
  bool take_if(std::string_view keyword) {
    if (is_done() || lower_case(words_[next_]) != keyword) return false;
    skip();
    return true;
  }
  /// Hands the next word and its line to a reader.
  template <class Reader>
  double read(std::string_view what, const Reader& reader) {
    if (is_done())
      reject(file_.path, line_, fmt::format("the file ends where {} is expected", what));
    const double value = reader(words_[next_], line_);
    skip();
    return value;
  }
  double number(std::string_view what, double low, double high) {
    return read(what, [&](const std::string& word, int line) {
      return file_.within(word, line, what, low, high);
    });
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

  /// Whether the point that starts here has Vs and density, if its lines show it: the first has 10
  /// values or 8, and the second 7.
  std::optional<bool> shows_medium() const {
    if (next_ != 0 || (words_.size() != 8 && words_.size() != 10)) return std::nullopt;
    std::size_t second = next_line_;
    while (second < file_.lines.size() && file_.lines[second].comment) ++second;
    if (second == file_.lines.size() || words_of(file_.lines[second]).size() != 7)
      return std::nullopt;
    return words_.size() == 10;
  }

 private:
  Fields words_of(const Line& line) const {
    return line.comment ? Fields() : split_numbers(format_.plain(line.text));
  }
  void fill() {
    while (is_done() && next_line_ < file_.lines.size()) {
      const Line& line = file_.lines[next_line_++];
      words_ = words_of(line);
      next_ = 0;
      line_ = line.number;
    }
  }

  TextLines& file_;
  FreeFormat format_;
  std::size_t next_line_ = 0;
  Fields words_;
  std::size_t next_ = 0;
  int line_ = 0;
};

/// What did not agree, over all points. A potency is a slip times its area.
struct Tally {
  double stated_potency = 0;  ///< of the slips that have a rate
  double sampled_potency = 0;
  long rescaled = 0;
  double potency_without_rate = 0;
  long without_rate = 0;
  long without_slip = 0;
  long against_version = 0;
  double fastest_vs = 0;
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

/// 0 if the medium is missing, which the format marks with -1.
double read_rigidity(TextLines& file, Tokens& tokens, Tally& tally) {
  constexpr double kDensest = 20;
  const double vs = tokens.number("Vs in cm/s", -1, 2e6) / 100;
  const int line = tokens.line();
  const double density = tokens.number("the density in g/cm3", -1, 1000 * kDensest);
  if (density > kDensest)
    reject(file.path, line,
           fmt::format("the density must be in g/cm3, and {:g} looks like kg/m3", density));
  tally.fastest_vs = std::max(tally.fastest_vs, vs);
  return vs > 0 && density > 0 ? 1000 * density * vs * vs : 0;
}

Subfault read_point(TextLines& file, Tokens& tokens, long version, Coordinates coordinates,
                    Tally& tally) {
  const bool has_medium = tokens.shows_medium().value_or(version == 2);
  if (has_medium != (version == 2)) ++tally.against_version;
  const auto coordinate = [&](Compass direction) {
    return tokens.read("a point's place", [&](const std::string& word, int line) {
      return read_coordinate(file, word, line, direction, coordinates);
    });
  };
  Subfault point;
  point.line = tokens.line();
  point.place = {coordinate(Compass::kEast), coordinate(Compass::kNorth)};
  point.depth = tokens.read("the depth", [&](const std::string& word, int line) {
    return read_depth_in_km(file, word, line);
  });
  point.strike = tokens.number("the strike", -360, 720);
  point.dip = tokens.number("the dip", 0, 180);
  point.area = tokens.number("the area", 0, 1e16) / 1e4;
  const double start = tokens.number("the start time", -1e4, 1e4);
  const double step = tokens.number("the time step", 0, 1e3);
  if (has_medium) point.rigidity = read_rigidity(file, tokens, tally);
  point.rake = tokens.number("the rake", -720, 720);
  std::array<long, 3> samples{};
  for (int c = 0; c < 3; ++c) {
    point.slips[c] = tokens.number("a slip in cm", -1e5, 1e5) / 100;
    samples[c] = tokens.count("a number of samples", kMostRateSamples);
  }
  bool lacks_rate = false;
  for (int c = 0; c < 3; ++c) {
    Tabulated rate = read_rate(tokens, samples[c], start, step);
    const double sampled = step * std::accumulate(rate.values.begin(), rate.values.end(), 0.0);
    const double potency = point.area * std::abs(point.slips[c]);
    if (point.slips[c] == 0) {
      if (std::abs(sampled) >= kLeastPrintedSlip) ++tally.without_slip;
    } else if (std::abs(sampled) < kLeastSampledSlip || !(start + step > start)) {
      tally.potency_without_rate += potency;
      point.slips[c] = 0;
      lacks_rate = true;
    } else {
      tally.stated_potency += potency;
      tally.sampled_potency += point.area * std::abs(sampled);
      if (std::abs(sampled / point.slips[c] - 1) > kSlipTolerance) ++tally.rescaled;
      for (double& value : rate.values) value /= sampled;
      point.rates[c] = std::move(rate);
    }
  }
  if (lacks_rate) ++tally.without_rate;
  return point;
}

/// What the planes promise.
struct Planes {
  double points = 0;
  double area = 0;
};

Planes read_planes(Tokens& tokens) {
  Planes planes;
  for (long plane = tokens.count("the number of planes", kMostSubfaults); plane > 0; --plane) {
    for (int i = 0; i < 2; ++i) tokens.number("a plane's position", -1e8, 1e8);
    const long along_strike = tokens.count("a plane's number of points", kMostSubfaults);
    planes.points += static_cast<double>(
        along_strike * tokens.count("a plane's number of points", kMostSubfaults));
    const double length = tokens.number("a plane's length", -1e5, 1e5);
    planes.area += 1e6 * length * tokens.number("a plane's width", -1e5, 1e5);
    for (int i = 0; i < 5; ++i) tokens.number("a plane's attitude or hypocentre", -1e5, 1e5);
  }
  return planes;
}

Fields remarks_on(const Tally& tally, long version) {
  // No fault lies wholly in ground so slow, and no rock is so fast in m/s.
  constexpr double kSlowestVs = 60;
  Fields remarks;
  if (tally.against_version > 0)
    remarks.push_back(
        fmt::format("it says version {}.0, but {} point(s) {} Vs and density; their "
                    "lines were followed",
                    version, tally.against_version, version == 2 ? "lack" : "have"));
  if (tally.fastest_vs > 0 && tally.fastest_vs < kSlowestVs)
    remarks.push_back(
        fmt::format("its Vs must be in cm/s, but is at most {:g}, which looks like {}; the moment "
                    "goes with its "
                    "square",
                    100 * tally.fastest_vs, tally.fastest_vs < 0.1 ? "km/s" : "m/s"));
  if (tally.without_rate > 0)
    remarks.push_back(fmt::format(
        "{} point(s) have slip but no slip rate; that slip, {:.3g} % of the potency, is left out",
        tally.without_rate,
        100 * tally.potency_without_rate / (tally.potency_without_rate + tally.stated_potency)));
  if (tally.without_slip > 0)
    remarks.push_back(fmt::format("{} slip-rate series belong to a slip of 0, and are left out",
                                  tally.without_slip));
  if (tally.rescaled > 0)
    remarks.push_back(
        fmt::format("{} slip-rate series do not integrate to their slips (the potency would be "
                    "{:.4g} m3, not {:.4g}); each was rescaled to its slip",
                    tally.rescaled, tally.sampled_potency, tally.stated_potency));
  return remarks;
}

Fields remarks_on(const Planes& planes, const std::vector<Subfault>& points) {
  Fields remarks;
  if (planes.points == 0) return remarks;
  const auto count = static_cast<double>(points.size());
  if (planes.points != count)
    remarks.push_back(
        fmt::format("its planes promise {} points, but it has {}", planes.points, count));
  double area = 0;
  for (const Subfault& point : points) area += point.area / count;
  const double ratio = planes.area / planes.points / area;
  if (ratio > 1e3)
    remarks.push_back(
        fmt::format("its points have {:.3g} m2 each, but its planes give them {:.3g}; areas must "
                    "be in cm2, and "
                    "these look like {}",
                    area, ratio * area, ratio > 1e7 ? "km2" : "m2"));
  return remarks;
}

}  // namespace

bool is_rupture(const TextLines& file) {
  return is_fsp(file) || std::ranges::any_of(file.lines, [](const Line& line) {
           return !line.comment && lower_case(trim(line.text, " \t,;|\"").substr(0, 6)) == "points";
         });
}

std::vector<Subfault> read_rupture(TextLines& file, std::vector<std::string>& notes,
                                   Coordinates coordinates) {
  if (is_fsp(file) && coordinates == Coordinates::kMetres)
    reject(file.path, 1, "an FSP file is always in degrees; leave out the key coordinates");
  if (is_fsp(file)) return read_fsp(file, notes);
  Tokens tokens(file);
  const long version = tokens.count("the version of the format", 2);
  const Planes planes = tokens.take_if("plane") ? read_planes(tokens) : Planes{};
  std::vector<Subfault> points;
  Tally tally;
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
      points.push_back(read_point(file, tokens, version, coordinates, tally));
  }
  // Less than a whole point is a cut; more is data that would be lost.
  constexpr long kWordsInPoint = 15;
  if (surplus >= kWordsInPoint || !tokens.is_done())
    reject(file.path, surplus_line, "more points follow than POINTS announces");
  if (tally.stated_potency == 0)
    reject(file.path, tokens.line(),
           tally.without_rate > 0 ? "no point has a slip rate to go with its slip"
                                  : "no point has any slip");
  file.require_certain_marks(kBlanks);

  Fields remarks = remarks_on(planes, points);
  if (surplus > 0)
    remarks.push_back(
        fmt::format("an incomplete point from line {} on was left out", surplus_line));
  std::ranges::move(remarks_on(tally, version), std::back_inserter(remarks));
  for (const std::string& remark : remarks)
    notes.push_back(file.path.filename().string() + ": " + remark);
  return points;
}

}  // namespace tremula
