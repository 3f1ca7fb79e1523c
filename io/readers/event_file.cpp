#include "io/readers/event_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>

#include "io/text/utc_time.hpp"
#include "io/text/xml_file.hpp"

namespace tremula {
namespace {

constexpr double kNewtonMetresPerDyneCentimetre = 1e-7;
constexpr double kDeepestKilometres = 800;
constexpr double kLongestSeconds = 1e4;
constexpr double kLargestMoment = 1e35;
constexpr std::array<std::string_view, 6> kComponents{"Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp"};

/// From up, south, east.
MomentTensor from_spherical(const std::array<double, 6>& m, double unit) {
  const auto& [rr, tt, pp, rt, rp, tp] = m;
  return {unit * pp, unit * tt, unit * rr, -unit * rt, unit * rp, -unit * tp};
}

/// Fixed columns let a sign touch the number before it.
Fields columns_of(std::string_view text) {
  std::string spaced;
  for (const char c : text) {
    if (c == '-' && !spaced.empty() && std::isdigit(static_cast<unsigned char>(spaced.back())) != 0)
      spaced += ' ';
    spaced += c;
  }
  return split(spaced, kBlanks);
}

/// From the first line of an event, which opens with a catalogue's code and then the time.
double hypocentre_time(const TextLines& file, const Line& line) {
  std::string text(
      line.text.substr(std::min(line.text.find_first_of("0123456789"), line.text.size())));
  std::ranges::replace_if(
      text, [](char c) { return c == '/' || c == ':'; }, ' ');
  Fields f = split(text, kBlanks);
  f.resize(6);
  const std::optional<double> time =
      parse_utc(fmt::format("{}-{}-{} {}:{}:{}", f[0], f[1], f[2], f[3], f[4], f[5]));
  if (!time || f[5].empty())
    reject(file.path, line.number,
           "an event must open with a code, and its year, month, day, hour, minute and second");
  return *time;
}

void set_centroid(TextLines& file, Event& event, const std::array<std::string, 4>& fields,
                  int line) {
  event.shift = file.within(fields[0], line, "the time shift", -kLongestSeconds, kLongestSeconds);
  event.centroid = {file.within(fields[2], line, "the longitude", -360, 360),
                    file.within(fields[1], line, "the latitude", -90, 90)};
  event.depth = 1000 * file.within(fields[3], line, "the depth in km", -10, kDeepestKilometres);
}

std::vector<Line> without_comments(const std::vector<Line>& lines) {
  std::vector<Line> kept;
  std::ranges::copy_if(lines, std::back_inserter(kept),
                       [](const Line& line) { return !line.comment; });
  return kept;
}

/// The key of a "key: value" line, in lower case and without blanks.
std::string key_of(const Line& line) {
  std::string key = lower_case(line.text.substr(0, line.text.find(':')));
  std::erase_if(key, [](char c) { return c == ' ' || c == '\t'; });
  if (key == "latorutm") return "latitude";
  return key == "longorutm" ? "longitude" : key;
}

Event read_cmt(TextLines& file, const Line& opening, const std::vector<Line>& keyed) {
  std::map<std::string, const Line*> by_key;
  for (const Line& line : keyed) {
    if (line.text.find(':') == std::string_view::npos)
      reject(file.path, line.number, "a line such as 'Mrr: 1.2e24' is expected here");
    if (!by_key.emplace(key_of(line), &line).second)
      reject(file.path, line.number, "this key is repeated");
  }
  const auto value = [&](std::string_view key) {
    const auto found = by_key.find(key_of({0, key}));
    if (found == by_key.end())
      reject(file.path, opening.number, fmt::format("the event has no '{}:' line", key));
    return std::string(trim(found->second->text.substr(found->second->text.find(':') + 1)));
  };
  Event event;
  event.name = value("event name");
  event.line = opening.number;
  event.origin_time = hypocentre_time(file, opening);
  set_centroid(file, event,
               {value("time shift"), value("latitude"), value("longitude"), value("depth")},
               event.line);
  event.half_duration =
      file.within(value("half duration"), event.line, "the half duration", 0, kLongestSeconds);
  std::array<double, 6> m{};
  for (int c = 0; c < 6; ++c)
    m[c] = file.within(value(kComponents[c]), event.line, kComponents[c], -kLargestMoment,
                       kLargestMoment);
  event.moment = from_spherical(m, kNewtonMetresPerDyneCentimetre);
  return event;
}

std::vector<Event> read_cmtsolution(TextLines& file, const std::vector<Line>& lines) {
  std::vector<std::size_t> openings;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (key_of(lines[i]) != "eventname") continue;
    if (i == 0 || (!openings.empty() && i == openings.back() + 2))
      reject(file.path, lines[i].number, "the hypocentre's line must come before this");
    openings.push_back(i - 1);
  }
  if (openings.empty()) reject(file.path, lines[0].number, "the event has no 'event name:' line");
  for (std::size_t i = 0; i < openings[0]; ++i) {
    if (key_of(lines[i]) == "mrr")
      reject(file.path, lines[i].number, "this event has no 'event name:' line");
  }
  openings.push_back(lines.size());
  std::vector<Event> events;
  for (std::size_t e = 0; e + 1 < openings.size(); ++e)
    events.push_back(read_cmt(file, lines[openings[e]],
                              {lines.begin() + openings[e] + 1, lines.begin() + openings[e + 1]}));
  return events;
}

std::vector<Event> read_ndk(TextLines& file, const std::vector<Line>& lines) {
  std::vector<Event> events;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (key_of(lines[i]) != "centroid") continue;
    if (i < 2 || i + 2 >= lines.size())
      reject(file.path, lines[i].number,
             "an NDK event has two lines before this one, and two after it");
    Event& event = events.emplace_back();
    const Line& kind = lines[i - 1];
    event.name = split(kind.text, kBlanks).at(0);
    event.line = lines[i - 2].number;
    event.origin_time = hypocentre_time(file, lines[i - 2]);
    event.half_duration = file.within(std::string(trim(kind.text.substr(kind.text.rfind(':') + 1))),
                                      kind.number, "the half duration", 0, kLongestSeconds);
    // Values alternate with their errors.
    const Fields place = columns_of(lines[i].text.substr(lines[i].text.find(':') + 1));
    if (place.size() < 8 || !is_number(place[7]))
      reject(file.path, lines[i].number, "the centroid needs four values, each with its error");
    set_centroid(file, event, {place[0], place[2], place[4], place[6]}, lines[i].number);
    const int line = lines[i + 1].number;
    const Fields tensor = columns_of(lines[i + 1].text);
    if (tensor.size() != 13)
      reject(file.path, line, "the tensor needs an exponent, and six values with their errors");
    std::array<double, 6> m{};
    for (int c = 0; c < 6; ++c)
      m[c] = file.within(tensor[1 + 2 * c], line, kComponents[c], -1000, 1000);
    event.moment =
        from_spherical(m, kNewtonMetresPerDyneCentimetre *
                              std::pow(10, file.within(tensor[0], line, "the exponent", 0, 32)));
  }
  return events;
}

/// The child of that kind with the identifier, or else the first.
pugi::xml_node chosen(const pugi::xml_node& event, const char* kind, const std::string& id) {
  const pugi::xml_node found = event.find_child_by_attribute(kind, "publicID", id.c_str());
  return found.empty() ? event.child(kind) : found;
}

MomentTensor quakeml_moment(TextLines& file, XmlFile& xml, const pugi::xml_node& node,
                            const pugi::xml_node& mechanism) {
  if (const pugi::xml_node tensor = mechanism.first_element_by_path("momentTensor/tensor")) {
    std::array<double, 6> m{};
    for (int c = 0; c < 6; ++c)
      m[c] = xml.number(tensor, fmt::format("{}/value", kComponents[c]).c_str(), -kLargestMoment,
                        kLargestMoment);
    return from_spherical(m, 1);
  }
  const pugi::xml_node plane = mechanism.first_element_by_path("nodalPlanes/nodalPlane1");
  if (plane.empty())
    reject(file.path, xml.line_of(node), "the event has neither a moment tensor nor nodal planes");
  double moment = 0;
  for (const pugi::xml_node& magnitude : node.children("magnitude")) {
    if (moment == 0 && lower_case(XmlFile::text(magnitude, "type")).starts_with("mw"))
      moment = std::pow(10, 1.5 * xml.number(magnitude, "mag/value", -10, 11) + 9.1);
  }
  if (moment == 0 || !XmlFile::text(mechanism, "momentTensor/scalarMoment/value").empty())
    moment = xml.number(mechanism, "momentTensor/scalarMoment/value", 0, kLargestMoment);
  return double_couple(xml.number(plane, "strike/value", -360, 360),
                       xml.number(plane, "dip/value", 0, 90),
                       xml.number(plane, "rake/value", -360, 360), moment);
}

std::vector<Event> read_quakeml(TextLines& file) {
  XmlFile xml(file, "quakeml");
  const auto time_of = [&](const pugi::xml_node& origin) {
    const std::optional<double> time = parse_utc(XmlFile::text(origin, "time/value"));
    if (!time) reject(file.path, xml.line_of(origin), "the origin has no valid time");
    return *time;
  };
  std::vector<Event> events;
  for (const pugi::xml_node& node : xml.root().child("eventParameters").children("event")) {
    Event& event = events.emplace_back();
    event.line = xml.line_of(node);
    event.name = node.attribute("publicID").value();
    for (const pugi::xml_node& description : node.children("description")) {
      if (XmlFile::text(description, "type") == "earthquake name")
        event.name = XmlFile::text(description, "text");
    }
    const pugi::xml_node mechanism =
        chosen(node, "focalMechanism", XmlFile::text(node, "preferredFocalMechanismID"));
    pugi::xml_node centroid = node.find_child_by_attribute(
        "origin", "publicID", XmlFile::text(mechanism, "momentTensor/derivedOriginID").c_str());
    if (centroid.empty())
      centroid = chosen(node, "origin", XmlFile::text(node, "preferredOriginID"));
    event.origin_time = time_of(centroid);
    for (const pugi::xml_node& origin : node.children("origin")) {
      if (XmlFile::text(origin, "type") == "hypocenter") event.origin_time = time_of(origin);
    }
    event.shift = std::round(1e6 * (time_of(centroid) - event.origin_time)) / 1e6;
    event.centroid = {xml.number(centroid, "longitude/value", -360, 360),
                      xml.number(centroid, "latitude/value", -90, 90)};
    event.depth = xml.number(centroid, "depth/value", -1e4, 1000 * kDeepestKilometres);
    event.moment = quakeml_moment(file, xml, node, mechanism);
    constexpr const char* kDuration = "momentTensor/sourceTimeFunction/duration";
    if (!XmlFile::text(mechanism, kDuration).empty())
      event.half_duration = xml.number(mechanism, kDuration, 0, kLongestSeconds) / 2;
  }
  if (events.empty()) reject(file.path, 1, "the catalogue holds no event");
  return events;
}

}  // namespace

std::vector<Event> read_events(TextLines& file) {
  if (is_xml(file)) return read_quakeml(file);
  const std::vector<Line> lines = without_comments(file.lines);
  const auto has_key = [&](std::string_view key) {
    return std::ranges::any_of(lines, [&](const Line& line) { return key_of(line) == key; });
  };
  std::vector<Event> events;
  if (has_key("centroid"))
    events = read_ndk(file, lines);
  else if (has_key("mrr") || has_key("eventname"))
    events = read_cmtsolution(file, lines);
  file.require_certain_marks(kBlanks);
  return events;
}

}  // namespace tremula
