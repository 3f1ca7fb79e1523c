#include "io/model/receiver_builder.hpp"

#include <fmt/format.h>

#include "io/text/name_list.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// The names of the listed stations whose place took a choice.
struct StationChoices {
  Fields on_floor;
  Fields in_water;
  Fields lowered;
};

/// Whether a station's depth counts from the top of the water, as a hydrophone's may. It does
/// unless the list puts the station's ground near the floor, or the depth is only that of a vault.
bool hangs_in_water(const ReceiverSpec& spec, const Interval& water) {
  constexpr double kDeepestVault = 10;
  if (!spec.listed_ground) return spec.placement.depth > 0;
  return spec.placement.depth > kDeepestVault && *spec.listed_ground > water.at(0.5);
}

/// A station under water lies on the floor, and one above the ground in the air comes down to it.
Placement settled(const ReceiverSpec& spec, const Placer& placer, StationChoices& choices) {
  Placement placement = spec.placement;
  if (!placement.is_from_file() || placement.z) return placement;
  const Interval water = placer.water_at(placement).value_or(Interval{0, 0});
  if (spec.may_sink && water.length() > 0) {
    placement.on_floor = !hangs_in_water(spec, water);
    (placement.on_floor ? choices.on_floor : choices.in_water).push_back(spec.name);
  }
  if (-placement.depth > (placement.on_floor ? water.length() : 0)) {
    placement.depth = 0;
    choices.lowered.push_back(spec.name);
  }
  return placement;
}

}  // namespace

void place_receivers(const Scenario& scenario, const Placer& placer, BuiltModel& built) {
  Model& model = built.model;
  StationChoices choices;
  Fields refused;
  std::string first_refusal;
  for (const ReceiverSpec& spec : scenario.receivers) {
    if (const auto why = placer.why_off_map(spec.placement); why && spec.placement.is_from_file()) {
      if (spec.may_be_skipped) {
        built.skipped.push_back(spec);
      } else {
        if (refused.empty()) first_refusal = *why;
        refused.push_back(spec.name);
      }
      continue;
    }
    const Placement placement = settled(spec, placer, choices);
    const auto [p, angle] = placer.place(placement);
    const bool is_on_floor = placement.on_floor && placement.depth >= 0 &&
                             is_fluid(model.layers[model.layer_at(p)].physics);
    model.receivers.push_back({spec.name, p, is_on_floor});
    Site& site = built.sites.emplace_back(
        Site{spec, p, placement.geographic, model.surface(p[0], p[1]) - p[2], angle});
    if (built.projection && !site.geographic)
      site.geographic = built.projection->to_geographic(p[0], p[1]);
  }
  if (!refused.empty()) {
    throw InputError(fmt::format(
        "{}. In all, {} station(s) lie outside the domain: {}. Widen it, or set outside = \"skip\"",
        first_refusal, refused.size(), name_list(refused, kMostNamesListed)));
  }
  const auto note = [&](const auto& stations, std::string_view what) {
    if (stations.empty()) return;
    built.notes.push_back(fmt::format("{} station(s) {}: {}", stations.size(), what,
                                      name_list(stations, kMostNamesListed)));
  };
  note(built.skipped, "outside the domain were skipped");
  note(choices.on_floor,
       "under water lie on the floor, or count their depth from it (on = \"surface\" prevents "
       "that)");
  note(choices.in_water,
       "count their depth from the top of the water (on = \"floor\" counts it from the floor)");
  note(choices.lowered, "have a negative depth, which is above the ground, and were put on it");
}

}  // namespace tremula
