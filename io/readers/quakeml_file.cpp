#include "io/readers/quakeml_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "io/text/utc_time.hpp"
#include "io/text/xml_file.hpp"

namespace tremula {
namespace {

using Node = pugi::xml_node;

class QuakemlEvent {
 public:
  QuakemlEvent(TextLines& file, XmlFile& xml, const Node& node, Event& event)
      : file_(file), xml_(xml), node_(node), event_(event) {}

  void read() {
    if (type_of(node_) == "not existing") refuse("its type is \"not existing\"");
    mechanism_ = preferred("focalMechanism", "preferredFocalMechanismID");
    read_origins();
    read_moment();
    constexpr const char* kDuration = "momentTensor/sourceTimeFunction/duration";
    if (!XmlFile::text(mechanism_, kDuration).empty())
      event_.half_duration = xml_.number(mechanism_, kDuration, 0, kLongestSourceSeconds) / 2;
  }

 private:
  static std::string type_of(const Node& node) { return lower_case(XmlFile::text(node, "type")); }

  [[noreturn]] void refuse(const std::string& cause) const {
    reject(file_.path, event_.line, cause);
  }

  /// The event's child of that kind whose identifier stands at `path` under `holder`.
  Node named(const char* kind, const Node& holder, const char* path) const {
    const std::string id = XmlFile::text(holder, path);
    for (const Node& child : XmlFile::children(node_, kind)) {
      if (!id.empty() && XmlFile::attribute(child, "publicID") == id) return child;
    }
    return {};
  }

  /// The preferred child of that kind, or else the first that was not rejected.
  Node preferred(const char* kind, const char* path) {
    if (const Node found = named(kind, node_, path)) return found;
    std::vector<Node> all = XmlFile::children(node_, kind);
    if (all.empty()) return {};
    const Node first = all[0];
    std::erase_if(all, [](const Node& child) {
      return lower_case(XmlFile::text(child, "evaluationStatus")) == "rejected";
    });
    if (all.size() > 1)
      event_.notes.push_back(fmt::format("<{}> names none of its {} <{}>, so the first was taken",
                                         path, all.size(), kind));
    return all.empty() ? first : all[0];
  }

  double time_of(const Node& origin) {
    const std::optional<double> time = parse_utc(XmlFile::text(origin, "time/value"));
    if (!time)
      reject(file_.path, xml_.line_of(origin),
             "the origin needs a time such as 1994-01-17T12:30:55.4Z");
    return *time;
  }

  /// Where the rupture starts. An origin's type is optional, so its role counts too.
  Node hypocentre(const Node& centroid, bool is_derived) const {
    const auto may_start = [](const Node& origin) {
      const std::string type = type_of(origin);
      return !origin.empty() && (type.empty() || type == "hypocenter" || type == "rupture start");
    };
    if (!is_derived && may_start(centroid)) return centroid;
    for (const Node& origin : {named("origin", node_, "preferredOriginID"),
                               named("origin", mechanism_, "triggeringOriginID")}) {
      if (may_start(origin) && (origin != centroid || !type_of(origin).empty())) return origin;
    }
    Node typed;
    std::vector<Node> untyped;
    for (const Node& origin : XmlFile::children(node_, "origin")) {
      if (!may_start(origin)) continue;
      if (!type_of(origin).empty()) {
        typed = origin;
      } else if (origin != centroid) {
        untyped.push_back(origin);
      }
    }
    if (!typed.empty()) return typed;
    if (untyped.size() > 1)
      event_.notes.emplace_back(
          "no origin is marked as its hypocentre, so time 0 is the centroid's");
    return untyped.size() == 1 ? untyped[0] : centroid;
  }

  void read_origins() {
    const Node derived = named("origin", mechanism_, "momentTensor/derivedOriginID");
    const Node centroid = derived.empty() ? preferred("origin", "preferredOriginID") : derived;
    if (centroid.empty()) refuse("the event has no origin");
    const Node start = hypocentre(centroid, !derived.empty());
    // An inversion may solve for the depth alone.
    const auto holder = [&](const char* path) {
      return XmlFile::text(centroid, path).empty() ? start : centroid;
    };
    event_.origin_time = time_of(start);
    event_.shift = std::round(1e6 * (time_of(holder("time/value")) - event_.origin_time)) / 1e6;
    const auto number = [&](const char* path, double low, double high) {
      return xml_.number(holder(path), path, low, high);
    };
    event_.centroid = {number("longitude/value", -360, 360), number("latitude/value", -90, 90)};
    event_.depth = number("depth/value", -1e4, 8e5);
    event_.is_under_sea_level = true;
  }

  /// From the scalar moment, or else from the moment magnitude that counts.
  std::optional<double> stated_moment() {
    constexpr const char* kScalar = "momentTensor/scalarMoment/value";
    if (!XmlFile::text(mechanism_, kScalar).empty())
      return xml_.number(mechanism_, kScalar, 0, kLargestMoment);
    const auto is_mw = [](const Node& magnitude) { return type_of(magnitude).starts_with("mw"); };
    Node magnitude = named("magnitude", mechanism_, "momentTensor/momentMagnitudeID");
    if (const Node best = named("magnitude", node_, "preferredMagnitudeID");
        is_mw(best) && (magnitude.empty() || !has_tensor()))
      magnitude = best;
    if (magnitude.empty()) {
      std::vector<Node> all = XmlFile::children(node_, "magnitude");
      std::erase_if(all, [&](const Node& other) { return !is_mw(other); });
      if (all.empty()) return std::nullopt;
      magnitude = all[0];
      if (all.size() > 1 && !has_tensor())
        event_.notes.push_back(fmt::format(
            "none of its {} moment magnitudes is preferred, so the first was taken (m0)",
            all.size()));
    }
    return std::pow(10, 1.5 * xml_.number(magnitude, "mag/value", -10, 11) + 9.1);
  }

  bool has_tensor() const {
    return !XmlFile::text(mechanism_, "momentTensor/tensor/Mrr/value").empty();
  }

  void read_tensor() {
    std::array<double, 6> m{};
    for (int c = 0; c < 6; ++c)
      m[c] = xml_.number(mechanism_,
                         fmt::format("momentTensor/tensor/{}/value", kSphericalComponents[c]),
                         -kLargestMoment, kLargestMoment);
    event_.moment = from_spherical(m, 1);
    // Agencies differ by some tenths of a magnitude.
    constexpr double kMostDecades = 1;
    const double own = scalar_moment(event_.moment);
    const double stated = stated_moment().value_or(0);
    if (own == 0 || stated == 0 || std::abs(std::log10(own / stated)) < kMostDecades) return;
    event_.notes.push_back(fmt::format(
        "its tensor has {:.4g} N m, but its scalar moment or Mw gives {:.4g}{}; the tensor counts, "
        "unless m0 rescales it",
        own, stated,
        std::abs(std::abs(std::log10(own / stated)) - 7) < 1 ? ", so the larger looks like dyne cm"
                                                             : ""));
  }

  void read_moment() {
    if (has_tensor()) return read_tensor();
    const Node planes = XmlFile::child(mechanism_, "nodalPlanes");
    Node plane = XmlFile::child(planes, "nodalPlane1");
    if (const Node second = XmlFile::child(planes, "nodalPlane2");
        !second.empty() && (plane.empty() || XmlFile::attribute(planes, "preferredPlane") == "2"))
      plane = second;
    if (plane.empty()) refuse("the event has neither a moment tensor nor nodal planes");
    const std::optional<double> moment = stated_moment();
    event_.moment = double_couple(xml_.number(plane, "strike/value", -360, 360),
                                  xml_.number(plane, "dip/value", 0, 90),
                                  xml_.number(plane, "rake/value", -360, 360), moment.value_or(1));
    if (moment) return;
    Fields others;
    for (const Node& magnitude : XmlFile::children(node_, "magnitude"))
      others.push_back(XmlFile::text(magnitude, "type") + " " +
                       XmlFile::text(magnitude, "mag/value"));
    event_.lacks_only_size = true;
    refuse(fmt::format(
        "the event has neither a scalar moment nor an Mw{}{}; give its moment in N m as m0, beside "
        "the source's file",
        others.empty() ? "" : ", only ", fmt::join(others, ", ")));
  }

  TextLines& file_;
  XmlFile& xml_;
  Node node_;
  Node mechanism_;
  Event& event_;
};

}  // namespace

std::vector<Event> read_quakeml(TextLines& file) {
  XmlFile xml(file, "quakeml");
  std::vector<Event> events;
  for (const Node& catalogue : xml.top_elements("eventParameters")) {
    for (const Node& node : XmlFile::children(catalogue, "event")) {
      Event& event = add_event(file, xml.line_of(node), events);
      event.name = event.id = XmlFile::attribute(node, "publicID");
      for (const Node& description : XmlFile::children(node, "description")) {
        if (lower_case(XmlFile::text(description, "type")) == "earthquake name")
          event.name = XmlFile::text(description, "text");
      }
      try {
        QuakemlEvent(file, xml, node, event).read();
      } catch (const InputError& error) {
        event.defect = error.what();
      }
    }
  }
  if (events.empty()) reject(file.path, 1, "the catalogue holds no event");
  return events;
}

}  // namespace tremula
