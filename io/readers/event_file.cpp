#include "io/readers/event_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>

#include "curvilinear/vector_algebra.hpp"
#include "io/readers/quakeml_file.hpp"
#include "io/text/free_format.hpp"
#include "io/text/utc_time.hpp"
#include "io/text/xml_file.hpp"

namespace tremula {
namespace {

constexpr double kNewtonMetresPerDyneCentimetre = 1e-7;
constexpr std::size_t kMostEvents = 2'000'000;

/// A line with blanks between its words, or a part of one.
struct Entry {
  int line = 0;
  std::string text;
};

std::string bare_key(std::string_view text) {
  std::string key = lower_case(text);
  std::erase_if(key, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  if (key == "latorutm" || key == "lat") return "latitude";
  if (key == "longorutm" || key == "lon" || key == "long") return "longitude";
  return key == "hdur" || key == "hdurorf0" ? "halfduration" : key;
}

/// Of a "key: value" line.
std::string key_of(const Entry& entry) {
  return bare_key(std::string_view(entry.text).substr(0, entry.text.find_first_of(":=")));
}

Entry value_of(const Entry& entry) {
  return {
      entry.line,
      std::string(trim(std::string_view(entry.text).substr(entry.text.find_first_of(":=") + 1)))};
}

/// The words of an event's first line, from the year on. A catalogue's code comes before that.
Fields hypocentre_words(const Entry& entry) {
  std::string text =
      entry.text.substr(std::min(entry.text.find_first_of("0123456789"), entry.text.size()));
  constexpr std::size_t kDateLength = 10;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool in_iso_date =
        (text[i] == '-' && i < kDateLength) || (text[i] == 'T' && i == kDateLength);
    if (text[i] == '/' || text[i] == ':' || in_iso_date) text[i] = ' ';
  }
  return split_numbers(text);
}

double hypocentre_time(const TextLines& file, const Entry& entry) {
  Fields f = hypocentre_words(entry);
  f.resize(6);
  const std::optional<double> time =
      parse_utc(fmt::format("{}-{}-{} {}:{}:{}", f[0], f[1], f[2], f[3], f[4], f[5]));
  if (!time || f[5].empty())
    reject(file.path, entry.line,
           "an event must open with a code, and its year, month, day, hour, minute and second");
  return *time;
}

/// From the time shift, latitude, longitude and depth.
void set_centroid(TextLines& file, Event& event, const std::array<Entry, 4>& values,
                  EventFrame frame) {
  const auto& [shift, north, east, depth] = values;
  event.shift = file.within(shift.text, shift.line, "the time shift", -kLongestSourceSeconds,
                            kLongestSourceSeconds);
  event.centroid = {
      read_coordinate(file, east.text, east.line, Compass::kEast, frame.coordinates),
      read_coordinate(file, north.text, north.line, Compass::kNorth, frame.coordinates)};
  event.depth = frame.depth_is_z ? -file.number(depth.text, depth.line, "z")
                                 : read_depth_in_km(file, depth.text, depth.line);
}

/// A tensor in N m is 4.7 magnitudes smaller than the first line says.
void note_small_tensor(const Entry& opening, Event& event) {
  const Fields words = hypocentre_words(opening);
  if (words.size() < 11 || scalar_moment(event.moment) == 0) return;
  const double listed =
      std::max(parse_number(words[9]).value_or(0), parse_number(words[10]).value_or(0));
  const double magnitude = moment_magnitude(scalar_moment(event.moment));
  if (listed > 0 && std::abs(listed - magnitude - 4.7) < 1)
    event.notes.push_back(
        fmt::format("its tensor gives Mw {:.1f}, but its first line {:g}; the format has dyne cm, "
                    "and this looks like N m (m0 rescales it)",
                    magnitude, listed));
}

/// The "key: value" lines of one event, each to be taken once.
class KeyedLines {
 public:
  KeyedLines(TextLines& file, std::span<const Entry> entries, Event& event)
      : file_(file), event_(event) {
    for (const Entry& entry : entries) {
      if (entry.text.find_first_of(":=") == kNowhere)
        reject(file.path, entry.line, "a line such as 'Mrr: 1.2e24' is expected here");
      if (!unread_.emplace(key_of(entry), &entry).second)
        reject(file.path, entry.line, "this key is repeated");
    }
  }
  bool has(std::string_view key) const { return unread_.contains(bare_key(key)); }
  Entry take(std::string_view key) {
    const auto found = unread_.extract(bare_key(key));
    if (found.empty())
      reject(file_.path, event_.line, fmt::format("the event has no '{}:' line", key));
    return value_of(*found.mapped());
  }
  double number(std::string_view key, double low, double high) {
    const Entry value = take(key);
    return file_.within(value.text, value.line, key, low, high);
  }
  void take_centroid(EventFrame frame) {
    set_centroid(file_, event_,
                 {take("time shift"), take("latitude"), take("longitude"), take("depth")}, frame);
  }
  void note_rest() const {
    for (const auto& rest : unread_)
      event_.notes.push_back(
          fmt::format("'{:.60}' on line {} is not used", rest.second->text, rest.second->line));
  }

 private:
  TextLines& file_;
  Event& event_;
  std::map<std::string, const Entry*> unread_;
};

void read_cmt(TextLines& file, std::span<const Entry> entries, EventFrame frame, Event& event) {
  KeyedLines lines(file, entries.subspan(1), event);
  event.name = lines.take("event name").text;
  event.origin_time = hypocentre_time(file, entries[0]);
  lines.take_centroid(frame);
  event.half_duration = lines.number("half duration", 0, kLongestSourceSeconds);
  std::array<double, 6> m{};
  for (int c = 0; c < 6; ++c)
    m[c] = lines.number(kSphericalComponents[c], -kLargestMoment, kLargestMoment);
  event.moment = from_spherical(m, kNewtonMetresPerDyneCentimetre);
  lines.note_rest();
}

/// By SPECFEM3D's numbers. `width` is a half duration, or the Ricker wavelet's frequency.
std::optional<TimeFunction> force_function(double kind, double width) {
  if (width == 0) return std::nullopt;
  if (kind == 0) return Gaussian{kSigmaPerHalfDuration * width, 0};
  if (kind == 1) return Ricker{width, 0};
  if (kind == 4) return Gaussian{width / (std::numbers::pi * std::numbers::sqrt2), 0};
  if (kind == 5) return Brune{width / (2 * std::numbers::pi), 0};
  return std::nullopt;
}

void read_force(TextLines& file, std::span<const Entry> entries, EventFrame frame, Event& event) {
  KeyedLines lines(file, entries, event);
  lines.take_centroid(frame);
  event.half_duration = lines.number(lines.has("f0") ? "f0" : "hdurorf0", 0, 1e9);
  if (lines.has("source time function"))
    event.force_function =
        force_function(lines.number("source time function", 0, 99), event.half_duration);
  const double size = lines.number("factor force source", -kLargestMoment, kLargestMoment);
  for (int c = 0; c < 3; ++c)
    event.force[c] =
        lines.number(fmt::format("component dir vect source {}", std::array{"E", "N", "Z_UP"}[c]),
                     -kLargestMoment, kLargestMoment);
  if (size * norm(event.force) == 0) reject(file.path, event.line, "the force is zero");
  event.force = scaled(size / norm(event.force), event.force);
  lines.note_rest();
}

/// Each force runs from its time shift to the last component of its direction.
std::vector<Event> read_forcesolution(TextLines& file, std::vector<Entry> entries,
                                      EventFrame frame) {
  for (Entry& entry : entries) entry.text.resize(std::min(entry.text.find('!'), entry.text.size()));
  std::erase_if(entries,
                [](const Entry& entry) { return entry.text.find_first_of(":=") == kNowhere; });
  std::vector<Event> events;
  const auto opens = [](const Entry& entry) { return key_of(entry) == "timeshift"; };
  for (auto first = std::ranges::find_if(entries, opens); first != entries.end();) {
    const auto last = std::find_if(first + 1, entries.end(), opens);
    Event& event = add_event(file, first->line, events);
    event.name = std::to_string(events.size());
    read_force(file, {first, last}, frame, event);
    first = last;
  }
  return events;
}

std::vector<Event> read_cmtsolution(TextLines& file, std::span<const Entry> entries,
                                    EventFrame frame) {
  std::vector<std::size_t> openings;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (key_of(entries[i]) != "eventname") continue;
    if (i == 0 || (!openings.empty() && i == openings.back() + 2))
      reject(file.path, entries[i].line, "the hypocentre's line must come before this");
    openings.push_back(i - 1);
  }
  if (openings.empty()) reject(file.path, entries[0].line, "the event has no 'event name:' line");
  for (const Entry& entry : entries.first(openings[0])) {
    if (key_of(entry) == "mrr")
      reject(file.path, entry.line, "this event has no 'event name:' line");
  }
  openings.push_back(entries.size());
  std::vector<Event> events;
  for (std::size_t e = 0; e + 1 < openings.size(); ++e)
    read_cmt(file, entries.subspan(openings[e], openings[e + 1] - openings[e]), frame,
             add_event(file, entries[openings[e]].line, events));
  // The parts of a finite fault are each far smaller than the whole.
  if (events.size() == 1) note_small_tensor(entries[openings[0]], events[0]);
  return events;
}

/// From the first four of an event's five lines.
void read_ndk_event(TextLines& file, std::span<const Entry> entries, EventFrame frame,
                    Event& event) {
  const Entry& kind = entries[1];
  event.name = kind.text.substr(0, kind.text.find(' '));
  event.origin_time = hypocentre_time(file, entries[0]);
  event.half_duration =
      file.within(std::string(trim(std::string_view(kind.text).substr(kind.text.rfind(':') + 1))),
                  kind.line, "the half duration", 0, kLongestSourceSeconds);
  // Values alternate with their errors.
  const int at = entries[2].line;
  const Fields place = split_numbers(value_of(entries[2]).text);
  if (place.size() < 8 || !is_number(place[7]))
    reject(file.path, at, "the centroid needs four values, each with its error");
  set_centroid(file, event, {{{at, place[0]}, {at, place[2]}, {at, place[4]}, {at, place[6]}}},
               frame);
  const int line = entries[3].line;
  const Fields tensor = split_numbers(entries[3].text);
  if (tensor.size() != 13)
    reject(file.path, line, "the tensor needs an exponent, and six values with their errors");
  std::array<double, 6> m{};
  for (int c = 0; c < 6; ++c)
    m[c] = file.within(tensor[1 + 2 * c], line, kSphericalComponents[c], -1000, 1000);
  event.moment =
      from_spherical(m, kNewtonMetresPerDyneCentimetre *
                            std::pow(10, file.within(tensor[0], line, "the exponent", 0, 32)));
}

std::vector<Event> read_ndk(TextLines& file, std::span<const Entry> entries, EventFrame frame) {
  std::vector<Event> events;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (key_of(entries[i]) != "centroid") continue;
    if (i < 2 || i + 2 >= entries.size())
      reject(file.path, entries[i].line,
             "an NDK event has two lines before this one, and two after it");
    Event& event = add_event(file, entries[i - 2].line, events);
    try {
      read_ndk_event(file, entries.subspan(i - 2, 4), frame, event);
    } catch (const InputError& error) {
      event.defect = error.what();
    }
  }
  return events;
}

}  // namespace

MomentTensor from_spherical(const std::array<double, 6>& m, double unit) {
  const auto& [rr, tt, pp, rt, rp, tp] = m;
  return {unit * pp, unit * tt, unit * rr, -unit * rt, unit * rp, -unit * tp};
}

Event& add_event(const TextLines& file, int line, std::vector<Event>& events) {
  if (events.size() == kMostEvents) reject(file.path, line, "the file has over 2 million events");
  events.emplace_back().line = line;
  return events.back();
}

std::vector<Event> read_events(TextLines& file, EventFrame frame) {
  std::vector<Event> events;
  if (is_xml(file.text)) {
    if (frame.coordinates == Coordinates::kMetres)
      reject(file.path, 1, "QuakeML is always in degrees; leave out the key coordinates");
    events = read_quakeml(file);
  } else {
    const FreeFormat format(file);
    std::vector<Entry> entries;
    for (const Line& line : file.lines) {
      if (!line.comment) entries.push_back({line.number, format.plain(line.text)});
    }
    const auto has_key = [&](std::string_view key) {
      return std::ranges::any_of(entries, [&](const Entry& entry) { return key_of(entry) == key; });
    };
    if (has_key("centroid"))
      events = read_ndk(file, entries, frame);
    else if (has_key("mrr") || has_key("eventname"))
      events = read_cmtsolution(file, entries, frame);
    else if (has_key("factorforcesource"))
      events = read_forcesolution(file, entries, frame);
    file.require_certain_marks(kBlanks);
  }
  for (Event& event : events) {
    for (std::string& note : event.notes)
      note = fmt::format("{}, the event on line {}: {}", file.path.filename().string(), event.line,
                         note);
    if (event.defect.empty() && scalar_moment(event.moment) + norm(event.force) == 0)
      event.defect =
          fmt::format("{}, line {}: the event has no moment", file.path.string(), event.line);
  }
  return events;
}

}  // namespace tremula
