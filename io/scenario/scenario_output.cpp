#include <fmt/format.h>

#include <algorithm>

#include "io/scenario/scenario_parts.hpp"

namespace tremula {
namespace {

constexpr bool kHasGdal = TREMULA_WITH_GDAL;
constexpr bool kHasVtk = TREMULA_WITH_VTK;
constexpr double kMostSamples = 1e8;
constexpr double kMostSnapshots = 1e5;
constexpr std::size_t kMostPeriods = 30;

template <std::size_t Count>
void read_flags(const Section& section, std::string_view key, const Section::Words& names,
                std::array<bool, Count>& flags) {
  if (!section.has(key)) return;
  flags = {};
  for (const std::size_t index : section.choices(key, names)) flags[index] = true;
}

void read_quantities(const Section& section, Scenario& scenario) {
  Section::Words names{kQuantityNames.begin(), kQuantityNames.begin() + kPressure};
  names.insert(names.end(), {"strain", "rotation"});
  std::array<bool, kPressure + 2> wanted{};
  read_flags(section, "quantities", names, wanted);
  OutputSpec& output = scenario.output;
  std::copy_n(wanted.begin(), kPressure, output.quantities.begin());
  output.has_strain = wanted[kPressure];
  output.has_rotation = wanted[kPressure + 1];
  if (!output.has_gradient()) return;
  if (scenario.request.grid.is_wanted == true)
    section.fail("quantities", "strain and rotation are not read off a grid; leave out mesh.grid");
  scenario.request.grid.is_wanted = false;
}

View read_slice(const Section& section, const Scenario& scenario) {
  const Section::Words axes{"x", "y", "z"};
  const auto is_given = [&](std::string_view axis) { return section.has(axis); };
  if (std::ranges::count_if(axes, is_given) != 1)
    section.fail({}, "needs exactly one of x, y and z");
  const auto axis = static_cast<int>(std::ranges::find_if(axes, is_given) - axes.begin());
  const Interval& extent = scenario.domain[axis];
  // The terrain may rise above the stated top.
  const double position =
      section.within(axes[axis], extent.low, axis == 2 ? std::max(extent.high, 1e4) : extent.high);
  return {View::Kind::kSlice, fmt::format("slice-{}{}", axes[axis], position),
          section.within("interval", scenario.end_time / kMostSnapshots, scenario.end_time), axis,
          position};
}

}  // namespace

void read_output(const Section& root, Scenario& scenario) {
  const Section section = root.section(
      "output", {"sample_interval", "quantities", "formats", "maps", "periods", "map_spacing",
                 "snapshot_interval", "movie_interval", "slice", "radial"});
  OutputSpec& output = scenario.output;
  const auto interval = [&](std::string_view key, double most) {
    return section.within(key, scenario.end_time / most, scenario.end_time);
  };
  if (section.has("sample_interval"))
    output.sample_interval = interval("sample_interval", kMostSamples);
  read_quantities(section, scenario);
  output.quantities[kVelocity] = true;
  read_flags(section, "formats", {"csv", "sac", "mseed", "hdf5"}, output.formats);
  if (std::ranges::count(output.formats, true) == 0) section.fail("formats", "must name a format");
  output.has_radial = section.has("radial") && section.flag("radial");
  read_flags(section, "maps", {"pgd", "pgv", "pga"}, output.peaks);
  if (section.has("periods")) output.periods = section.numbers("periods", 1, kMostPeriods);
  if (std::ranges::any_of(output.periods, [](double period) { return period <= 0; }))
    section.fail("periods", "must be positive");
  output.map_spacing = section.optional_positive("map_spacing");
  if (section.has("snapshot_interval"))
    output.views.push_back(
        {View::Kind::kVolume, "wavefield", interval("snapshot_interval", kMostSnapshots)});
  if (section.has("movie_interval"))
    output.views.push_back(
        {View::Kind::kSurface, "surface", interval("movie_interval", kMostSnapshots)});
  for (const Section& slice : section.sections("slice", {"x", "y", "z", "interval"})) {
    const View view = read_slice(slice, scenario);
    if (std::ranges::count(output.views, view.name, &View::name) > 0)
      slice.fail({}, "repeats an earlier slice");
    output.views.push_back(view);
  }
  if (!kHasGdal && output.has_maps())
    section.fail({}, "asks for maps, but this program was built without GDAL");
  if (!kHasVtk && !output.views.empty())
    section.fail({}, "asks for snapshots, but this program was built without VTK");
}

}  // namespace tremula
