#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "io/readers/fault_grid.hpp"
#include "io/scenario/scenario_parts.hpp"
#include "io/text/text_fields.hpp"

namespace tremula {
namespace {

/// Flatter faults shear the elements too much.
constexpr double kLeastDip = 20;
constexpr Interval kAnyValue{-kHuge, kHuge};
constexpr Interval kNotNegative{0, kHuge};
constexpr Interval kOverZero{1e-300, kHuge};

class FaultReader {
 public:
  FaultReader(const Section& section, Scenario& scenario)
      : section_(section), scenario_(scenario) {}

  FaultSpec read() {
    spec_.where = section_.where();
    fault_.name = file_name(section_);
    read_shape();
    read_stresses();
    read_friction();
    fault_.element_size = section_.optional_positive("element_size");
    for (const Section& station : section_.sections("station", {"name", "position"}))
      spec_.stations.push_back(
          {file_name(station), station.numbers("position", 2, 3), station.where("position")});
    return spec_;
  }

 private:
  static std::string file_name(const Section& section) {
    if (!is_file_name(section.text("name"))) section.fail("name", "cannot be the name of a file");
    return section.text("name");
  }

  /// A number, a formula or a grid.
  FaultField field(const Section& section, std::string_view key, const Interval& range) const {
    const std::string rule = range.low > 0 ? "must be positive" : "must not be negative";
    std::function<double(const FaultPlace&)> function;
    if (section.is_table(key)) {
      const Section table = section.section(key, {"file"});
      const auto grid = reading(table, "file", [&] {
        return read_fault_grid(scenario_.inputs.emplace_back(table.file("file")), fault_.length,
                               fault_.depths.low, fault_.depths.high);
      });
      function = [grid](const FaultPlace& place) { return grid(place.along, place.depth); };
    } else {
      const Formula formula = read_formula(section, key, Formula::Variables::kSpatial);
      if (formula.is_constant() && !range.contains(formula({}))) section.fail(key, rule);
      if (formula.is_constant()) return {formula({})};
      function = [formula](const FaultPlace& place) {
        return formula(place.position, place.depth);
      };
    }
    return {0, [function, range, rule, where = section.where(key)](const FaultPlace& place) {
              const double value = function(place);
              if (range.contains(value)) return value;
              throw InputError(fmt::format("{}: {}, but is {:g} at ({:.6g})", where, rule, value,
                                           fmt::join(place.position, ", ")));
            }};
  }

  /// Without a `usual` value the key is required.
  void set(int parameter, const Section& section, std::string_view key, const Interval& range,
           std::optional<double> usual = {}) {
    fault_.fields[parameter] =
        usual && !section.has(key) ? FaultField{*usual} : field(section, key, range);
  }

  void read_shape() {
    const std::vector<double> from = section_.numbers("from", 2, 2);
    const std::vector<double> to = section_.numbers("to", 2, 2);
    fault_.start = {from[0], from[1]};
    fault_.length = std::hypot(to[0] - from[0], to[1] - from[1]);
    if (fault_.length == 0) section_.fail("to", "must differ from `from`");
    fault_.strike = scaled(1 / fault_.length, {to[0] - from[0], to[1] - from[1], 0});
    fault_.dip = section_.has("dip") ? section_.within("dip", 0, 90) : 90;
    if (fault_.dip < kLeastDip)
      section_.fail("dip",
                    fmt::format("the mesh cannot follow a fault under {} degrees", kLeastDip));
    const std::vector<double> depths = section_.numbers("depths", 2, 2);
    if (depths[0] < 0 || depths[0] >= depths[1])
      section_.fail("depths", "must be [top, bottom], in metres under the surface");
    fault_.depths = {depths[0], depths[1]};
    if (section_.has("offset")) spec_.offset = field(section_, "offset", kAnyValue);
  }

  void read_stresses() {
    const Section::Words components{"xx", "yy", "zz", "yz", "xz", "xy"};
    const Section tensor = section_.section("stress", components);
    for (int c = 0; c < 6; ++c) set(kPrestress + c, tensor, components[c], kAnyValue, 0);
    const std::optional<double> none = section_.has("stress") ? std::optional(0.0) : std::nullopt;
    set(kNormalStress, section_, "normal_stress", none ? kAnyValue : kNotNegative, none);
    set(kShearStress, section_, "shear_stress", kAnyValue, none);
    const bool needs_rake = section_.has("shear_stress") || section_.has("nucleation");
    set(kRake, section_, "rake", kAnyValue, needs_rake ? std::nullopt : none);
    if (!section_.has("nucleation")) return;
    const Section nucleation = section_.section("nucleation", {"shear_stress", "duration"});
    set(kLoad, nucleation, "shear_stress", kAnyValue);
    set(kLoadDuration, nucleation, "duration", kNotNegative);
  }

  void read_friction() {
    const Section::Words of_slip{"static", "cohesion", "forced_time", "forced_duration"};
    const Section::Words of_rate{
        "a", "b", "reference_friction", "reference_rate", "initial_rate", "weakening_rate"};
    Section::Words keys{"type", "distance", "dynamic"};
    for (const Section::Words* more : {&of_slip, &of_rate})
      keys.insert(keys.end(), more->begin(), more->end());
    if (!section_.has("friction")) section_.fail("friction", "is missing");
    const Section friction = section_.section("friction", keys);
    fault_.law = static_cast<FrictionLaw>(
        friction.choice("type", {kFrictionNames.begin(), kFrictionNames.end()}));
    set(kSlipDistance, friction, "distance", kOverZero);
    set(kForcedTime, friction, "forced_time", kAnyValue, kHuge);
    if (fault_.law == FrictionLaw::kSlipWeakening) {
      friction.forbid(of_rate, "belongs to rate and state");
      set(kStaticFriction, friction, "static", kNotNegative);
      set(kDynamicFriction, friction, "dynamic", kNotNegative);
      set(kCohesion, friction, "cohesion", kNotNegative, 0);
      set(kForcedDuration, friction, "forced_duration", kNotNegative, 0);
      return;
    }
    friction.forbid(of_slip, "belongs to slip weakening");
    set(kDirectEffect, friction, "a", kOverZero);
    set(kEvolutionEffect, friction, "b", kOverZero);
    set(kReferenceFriction, friction, "reference_friction", kOverZero, 0.6);
    set(kReferenceRate, friction, "reference_rate", kOverZero, 1e-6);
    set(kInitialRate, friction, "initial_rate", kOverZero);
    if (fault_.law == FrictionLaw::kAgeing)
      return friction.forbid({"dynamic", "weakening_rate"}, "belongs to strong weakening");
    set(kDynamicFriction, friction, "dynamic", kNotNegative);
    set(kWeakeningRate, friction, "weakening_rate", kOverZero);
  }

  const Section& section_;
  Scenario& scenario_;
  FaultSpec spec_;
  Fault& fault_ = spec_.fault;
};

}  // namespace

void read_faults(const Section& root, Scenario& scenario) {
  std::array<std::set<std::string>, 2> names;
  for (const Section& section :
       root.sections("fault", {"name", "from", "to", "dip", "depths", "offset", "rake",
                               "normal_stress", "shear_stress", "stress", "nucleation", "friction",
                               "element_size", "station"})) {
    const FaultSpec& spec = scenario.faults.emplace_back(FaultReader(section, scenario).read());
    if (!names[0].insert(lower_case(spec.fault.name)).second)
      section.fail("name", "is that of another fault");
    for (const FaultSpec::Station& station : spec.stations) {
      if (!names[1].insert(lower_case(station.name)).second)
        section.fail("station", fmt::format("two stations are named {}", station.name));
    }
    if (scenario.request.integrator != Integrator::kAder)
      section.fail({}, "friction is solved once in each step of \"ader\", and with no other");
    if (scenario.request.nodes != NodeSet::kGauss)
      section.fail({}, "needs Gauss nodes; Lobatto's rule is not exact on a bent, hanging face");
    if (scenario.exact) section.fail({}, "cannot be combined with an [exact] solution");
  }
}

}  // namespace tremula
