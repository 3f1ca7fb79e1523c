#include "app/stored_plan.hpp"

#include <nlohmann/json.hpp>

#include "planning/grid_rule.hpp"
#include "support/bytes.hpp"
#include "support/input_error.hpp"

template <class Value>
struct nlohmann::adl_serializer<std::optional<Value>> {
  // NOLINTBEGIN(readability-identifier-naming)
  static void to_json(json& stored, const std::optional<Value>& value) {
    stored = value ? json(*value) : json();
  }
  static void from_json(const json& stored, std::optional<Value>& value) {
    value = stored.is_null() ? std::nullopt : std::optional(stored.get<Value>());
  }
  // NOLINTEND(readability-identifier-naming)
};

namespace tremula {

#define TREMULA_STORE NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT
TREMULA_STORE(Interval, low, high)
TREMULA_STORE(Slope, dx, dy)
TREMULA_STORE(Coast, sea_level, least_depth, most_contrast)
TREMULA_STORE(ModelChoices, terrain_wavelength, coast, accuracy)
TREMULA_STORE(Scheme, degree, nodes, precision, predictor_depth, local_stepping, courant, flux,
              penalty, integrator, longest_step, springs, longest_verlet_step, verlet_omega,
              implicit_unknowns)
TREMULA_STORE(Seam::Share, relief, weight)
TREMULA_STORE(Seam, reference, shares)
TREMULA_STORE(Sheet, level, layer, spare_levels)
TREMULA_STORE(RockUnit, shares, least_thickness, basins)
TREMULA_STORE(Warp, level, ground, units, strengths, corners_along_x, reach, tolerance)
TREMULA_STORE(Sway, axis, position, knots, reach, level)
TREMULA_STORE(SeaLayout, first_sheet, base_level, lines)
TREMULA_STORE(BrickLayout, base_level, lines, sheets, seams, tilt, core, footprint_level, warp,
              sways, sea)
TREMULA_STORE(Relief, layer, height, part, wavelength)
TREMULA_STORE(Pml::Drag, share, fast_vs, onset)
TREMULA_STORE(Pml, core, outer, absorption, exponent, frequency_shift, stretch, stretch_exponent,
              sponge, drag)
TREMULA_STORE(EvenAxis, extent, cells, is_periodic, interpolated_points)
TREMULA_STORE(GridPlan, axes, differences, edges, degrees, has_free_bottom, pml, longest_step,
              tuned_omega, drag, drag_onset)
TREMULA_STORE(SourceBand, omega, power, norm_left_out)
TREMULA_STORE(Adaptation, levels, most_elements, releases, share_of_misfit, radiated_stress,
              precursor_periods)
TREMULA_STORE(SheetSpeeds, slowest_vs, fastest_vp)

void to_json(nlohmann::json& stored, const SmoothDelta& delta) {
  if (delta.order() >= 0)
    stored = nlohmann::json::array({delta.span(), delta.centre(), delta.tapered(), delta.order()});
}
void from_json(const nlohmann::json& stored, SmoothDelta& delta) {
  if (!stored.is_null())
    delta = {stored.at(0).get<Interval>(), stored.at(1).get<double>(),
             stored.at(2).get<std::array<bool, 2>>(), stored.at(3).get<int>()};
}

void to_json(nlohmann::json& stored, Relaxation relaxation) {
  Packer packer;
  relaxation.exchange(packer);
  stored = nlohmann::json::binary({packer.bytes.begin(), packer.bytes.end()});
}
void from_json(const nlohmann::json& stored, Relaxation& relaxation) {
  const std::string bytes(stored.get_binary().begin(), stored.get_binary().end());
  Unpacker unpacker(bytes);
  relaxation.exchange(unpacker);
}

TREMULA_STORE(SourceShape, layer, deltas, bends, extends, column, centre, bounds, element_width,
              element_height, roughness, screening, wavenumber, serves_receivers, splits, rows,
              is_cramped)
TREMULA_STORE(Plan, scheme, brick, reliefs, pml, band, shapes, relaxation, adaptation, grid,
              accuracy, shortest_period, recording_span, speeds, surface_vs, elements, finest_size)
#undef TREMULA_STORE

namespace {

/// The seams come from the model's surfaces, so these must be what they were.
std::vector<double> probes_of(const Plan& plan) {
  constexpr int kIntervals = 7;
  std::vector<double> values{static_cast<double>(plan.model.sources.size())};
  for (const std::vector<Surface>* surfaces : {&plan.brick.reliefs, &plan.brick.basins}) {
    for (const Surface& surface : *surfaces)
      for_lattice(plan.model.domain, kIntervals,
                  [&](double x, double y) { values.push_back(surface(x, y)); });
  }
  return values;
}

}  // namespace

std::string store_plan(const Plan& plan, const BuiltModel& built) {
  const nlohmann::json stored{
      {"model", ModelChoices{built.terrain_wavelength, built.model.coast, plan.accuracy}},
      {"domain", plan.model.domain},
      {"plan", plan},
      {"probes", probes_of(plan)}};
  std::string bytes;
  nlohmann::json::to_cbor(stored, bytes);
  return bytes;
}

ModelChoices stored_model_choices(const std::string& stored) {
  return nlohmann::json::from_cbor(stored).at("model");
}

Plan restore_plan(const std::string& stored, const Model& model) {
  const nlohmann::json all = nlohmann::json::from_cbor(stored);
  Plan plan = all.at("plan");
  plan.model = model;
  plan.model.widen_to(all.at("domain"));
  if (plan.grid) plan.model = model_over(plan.model, plan.grid->top());
  for (const Relief& relief : plan.reliefs)
    plan.brick.reliefs.push_back(surface_of(relief, plan.model, plan.brick.tilt));
  for (std::size_t b = 0; b < model.basins.size() && !plan.brick.warp.units.empty(); ++b)
    plan.brick.basins.push_back(model.basins[b].thickness);
  for (const Fault& fault : model.faults) plan.brick.sway_targets.push_back(fault.across);
  const double round_off = 1e-9 * std::ranges::max(model.domain, {}, &Interval::length).length();
  if (!std::ranges::equal(probes_of(plan), all.at("probes").get<std::vector<double>>(),
                          [&](double a, double b) { return std::abs(a - b) <= round_off; }))
    throw InputError(
        "--resume: this program reads other surfaces or sources from the scenario than the "
        "checkpoint was made with");
  return plan;
}

}  // namespace tremula
