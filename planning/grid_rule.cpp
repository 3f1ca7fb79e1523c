#include "planning/grid_rule.hpp"

#include <fmt/format.h>

#include <numbers>

#include "amr/meshing/size_profile.hpp"
#include "planning/dispersion.hpp"
#include "planning/grid_dispersion.hpp"
#include "planning/verlet_rule.hpp"
#include "support/fitted.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kBlockDegree = 8;
/// A block of fewer rows than that has so many more than its waves need.
constexpr int kSpareRows = 3;
constexpr int kPointsOfWideInterpolation = 12;
constexpr int kSeamsTried = 6;
constexpr double kMostSpacingsUnderDomain = 20;
/// Under a basin lie its warped rows of rock.
constexpr double kSeamUnderBasin = 2;

[[noreturn]] void refuse_grid(const std::string& cause) {
  throw InputError("mesh.grid: cannot serve this scenario: " + cause);
}

void require_suitable_scheme(const Model& model, const Strata& strata, const Request& request) {
  using Kind = Boundary::Kind;
  if (request.integrator != Integrator::kAder && request.integrator != Integrator::kLeapfrog)
    refuse_grid("its seam takes the steps of \"ader\" or \"leapfrog\"");
  if (!model.faults.empty()) refuse_grid("it cannot lie under a fault");
  if (request.dynamic == true) refuse_grid("the mesh over a grid cannot be dynamic");
  for (int face = 0; face < kBottomFace; ++face) {
    if (!model.has_pml(face) && !model.is_periodic(face / 2))
      refuse_grid("its sides must be \"pml\" or \"periodic\"");
  }
  const Boundary& bottom = model.boundaries[kBottomFace];
  if ((bottom.kind != Kind::kPml && bottom.kind != Kind::kReflecting) ||
      bottom.normal != bottom.tangential ||
      std::abs(bottom.normal) != (bottom.kind == Kind::kPml ? 0 : 1))
    refuse_grid("its bottom must be \"pml\", \"free\" or \"clamped\"");
  if (!strata.tilt.is_level())
    refuse_grid("the mesh is tilted with the terrain's slope, and a grid is level");
  if (request.pml_sponge.value_or(Vec3{}) != Vec3{})
    refuse_grid("its absorbing layers have no sponge, which those of the elements need here");
}

}  // namespace

GridRule::GridRule(const Model& model, const Strata& strata, const SourceBand& band,
                   const Sizing& sizing, const Request& request)
    : model_(model),
      strata_(strata),
      band_(band),
      sizing_(sizing),
      request_(request),
      is_of_fourth_order_(
          request.grid.order.value_or(request.integrator == Integrator::kLeapfrog ? 4 : 8) == 4),
      resolution_(resolution()) {}

GridRule::Resolution GridRule::resolution() const {
  const double budget = fitted::kShareOfGrid * sizing_.accuracy;
  const int pairs = is_of_fourth_order_ ? 2 : 4;
  const bool is_tuned = !is_of_fourth_order_ && !request_.grid.spacing;
  const auto differences = [&](double time) {
    return is_tuned ? tuned_differences(pairs, band_, time) : taylor_differences(pairs);
  };
  const double crossing = largest_within(budget, band_, [&](double time) {
    return differences_misfit(differences(time),
                              is_of_fourth_order_ ? 4 : kPointsOfWideInterpolation, band_, time,
                              sizing_.travel_time);
  });
  const double block = largest_within(budget, band_, [&](double time) {
    return block_misfit(kBlockDegree, band_, time, sizing_.travel_time);
  });
  return {crossing, block, differences(crossing)};
}

/// Under all that is not a level, isotropic solid.
double GridRule::highest_seam() const {
  double highest = strata_.strata[0].heights.high;
  const double fastest = std::ranges::max(strata_.slices, {}, &Slice::design_vs).design_vs;
  for (const Stratum& stratum : strata_.strata) {
    const Layer& layer = model_.layers[stratum.layer];
    if (layer.physics != Physics::kSolid || layer.loss == Loss::kKosloff || layer.is_absent)
      highest = std::min(highest, stratum.heights.low - 1e-3 * stratum.heights.length());
    for (const Fade& fade : stratum.fades)
      highest = std::min(highest, fade.height - std::min(fade.reach, 4 * fade.amplitude));
  }
  // The absorbing layers need a drag in slow ground.
  for (const Slice& slice : strata_.slices) {
    if (model_.has_pml(0) && slice.slowest_vs * fitted::kContrastOfBackwardWaves < fastest)
      highest = std::min(highest, slice.heights.low);
  }
  const double ground =
      elevation_range(model_.layers[model_.ground_layer()].top, model_.domain).low;
  for (const Basin& basin : model_.basins)
    highest = std::min(
        highest, ground - kSeamUnderBasin * elevation_range(basin.thickness, model_.domain).high);
  return highest;
}

Slice GridRule::speeds_within(const Interval& heights) const {
  Slice all{heights, kHuge, kHuge, 0, 0};
  for (const Slice& slice : strata_.slices) {
    const bool is_last = &slice == &strata_.slices.back();
    if (slice.heights.low >= heights.high - 1e-9 * heights.length() && !is_last) continue;
    if (slice.heights.high <= heights.low + 1e-9 * heights.length()) continue;
    all.slowest_vs = std::min(all.slowest_vs, slice.slowest_vs);
    // For the unrelaxed moduli.
    all.fastest_vp = std::max(all.fastest_vp, slice.fastest_vp * (1 + 3 * slice.inverse_q));
  }
  return all;
}

/// The short waves of slow ground leak some way into the rock under it.
double GridRule::spacing_under(double seam) const {
  if (request_.grid.spacing) return *request_.grid.spacing;
  const Interval heights{std::min(strata_.strata.back().heights.low, seam - 1), seam};
  Sizing cautious = sizing_;
  cautious.stated = {};
  cautious.grading *= fitted::kGradingOfGrid;
  const double leaked = SizeProfile(strata_, cautious).horizontal(heights) / sizing_.crossing_time;
  return resolution_.crossing_time * std::min(speeds_within(heights).slowest_vs, leaked);
}

/// A source's near field must be smooth on the seam, and at the receivers if either is in the grid.
bool GridRule::is_clear_of_points(double seam) const {
  const double spacing = spacing_under(seam);
  const double strictness = std::log(0.1 / sizing_.accuracy) / std::numbers::ln10;
  const double unit = spacing * std::clamp(std::sqrt(std::max(strictness, 0.0)), 0.6, 2.0);
  return std::ranges::all_of(model_.sources, [&](const PointSource& source) {
    const double z = source.position[2];
    if (source.is_sheet() && model_.has_pml(0) && z < seam) return false;
    return std::abs(z - seam) >= fitted::kSeamFromSource * unit &&
           std::ranges::none_of(model_.receivers, [&](const Receiver& receiver) {
             return std::min(z, receiver.position[2]) < seam &&
                    source.distance_to(receiver.position) < fitted::kGridNearField * unit;
           });
  });
}

std::vector<double> GridRule::seams() const {
  require_suitable_scheme(model_, strata_, request_);
  const double floor = strata_.strata.back().heights.low;
  const double surface = strata_.strata[0].heights.high;
  double seam = std::min(highest_seam(), surface - 1e-3 * (surface - floor));
  if (const std::optional<double> stated = request_.grid.top) {
    if (*stated > seam || *stated <= floor)
      throw InputError(fmt::format(
          "mesh.grid.top: must lie over the bottom at {:.6g} m, and under {:.6g} m, from where on "
          "the ground is a level, isotropic solid",
          floor, seam));
    return {*stated};
  }
  if (seam < floor)
    refuse_grid(
        "it needs level, isotropic rock, and the domain ends above that; a lower domain.z may "
        "reach it");
  // Elements need room for one of their own.
  seam = std::min(seam, surface - sizing_.crossing_time * strata_.slices[0].design_vs / 2);
  std::vector<double> found;
  double lowest = floor;
  if (model_.has_pml(kBottomFace)) {
    // It may lie under the domain, but not in a layer that is left out.
    const std::size_t next = strata_.strata.size();
    const double spacing = spacing_under(floor);
    lowest -= kMostSpacingsUnderDomain * spacing;
    if (next < model_.layers.size())
      lowest = std::max(lowest,
                        elevation_range(model_.layers[next].top, model_.domain).high + 2 * spacing);
  }
  while (seam >
             lowest + DifferenceClosure::kFewestCells * spacing_under(seam) * is_of_fourth_order_ &&
         std::ssize(found) < kSeamsTried) {
    const double spacing = spacing_under(seam);
    if (is_clear_of_points(seam)) found.push_back(seam);
    double next = seam - (found.empty() ? 0.5 : 1.5 * static_cast<double>(found.size())) * spacing;
    for (const Stratum& stratum : strata_.strata) {
      const double top = stratum.heights.high;
      if (top < seam && top > next - spacing) next = std::max(next - spacing, top);
    }
    seam = next;
  }
  if (found.empty())
    refuse_grid("at every depth its seam would lie too near a source, or leave the grid no room");
  return found;
}

void GridRule::stack_blocks(double seam, GridPlan& layout) const {
  const double spacing = layout.axes[0].spacing();
  double floor = strata_.strata.back().heights.low;
  if (model_.has_pml(kBottomFace)) floor = std::min(floor, seam - spacing);
  layout.pml.core[2] = {floor, seam};
  const double thickness = model_.has_pml(kBottomFace) ? pml_thickness(layout) : 0;
  layout.pml.outer[2] = {floor - thickness, seam};
  const auto block_height = [&](const Interval& heights) {
    if (request_.grid.spacing) return kBlockDegree * spacing;
    return resolution_.block_time *
           std::min(speeds_within(heights).slowest_vs,
                    (spacing + seam - heights.high) / resolution_.crossing_time);
  };
  std::vector<double>& edges = layout.edges = {seam};
  if (is_of_fourth_order_) {
    const int cells =
        std::max(DifferenceClosure::kFewestCells,
                 static_cast<int>(std::ceil(layout.pml.outer[2].length() / spacing - 1e-6)));
    for (int k = cells - 1; k >= 0; --k) edges.push_back(layout.pml.outer[2].at(1.0 * k / cells));
    std::ranges::reverse(edges);
    return;
  }
  std::vector<double> ends;
  for (const Stratum& stratum : strata_.strata) {
    if (stratum.heights.low < seam && stratum.heights.low > floor)
      ends.push_back(stratum.heights.low);
  }
  ends.push_back(floor);
  if (thickness > 0) ends.push_back(floor - thickness);
  for (const double end : ends) {
    while (edges.back() > end) {
      const double top = edges.back();
      const double height = block_height({std::max(end, top - block_height({end, top})), top});
      const double blocks = (top - end) / height;
      edges.push_back(blocks <= 1 + 1e-6 ? end : top - (top - end) / std::ceil(blocks - 1e-6));
      const int rows = static_cast<int>(std::ceil(kBlockDegree * (top - edges.back()) / height));
      layout.degrees.push_back(end < floor ? kBlockDegree
                                           : std::min(kBlockDegree, rows + kSpareRows));
    }
  }
  std::ranges::reverse(edges);
  std::ranges::reverse(layout.degrees);
}

/// Leapfrog is stable while  omega dt < 2.  An upwind seam damps at the rate gamma, a step late.
double GridRule::stable_step(const GridPlan& layout) const {
  const double across = 2 * differenced_wavenumber(layout.differences, std::numbers::pi) /
                        std::numbers::sqrt2 / layout.axes[0].spacing();
  const auto rate = [&](const StaggeredAxis& axis, bool is_at_seam) {
    const double vp =
        speeds_within({axis.points(kWhole).front(), axis.points(kWhole).back()}).fastest_vp;
    const double gamma = is_at_seam && request_.integrator == Integrator::kAder
                             ? fitted::kDampingOfSeam / axis.weights(kWhole).back()
                             : 0;
    return vp * (std::hypot(across, axis.highest_frequency(), gamma) + gamma);
  };
  double most = layout.degrees.empty() ? rate(layout.vertical(), true) : 0;
  for (std::size_t b = 0; b < layout.degrees.size(); ++b) {
    most = std::max(most,
                    rate(StaggeredAxis::of_blocks({&layout.edges[b], 2}, {&layout.degrees[b], 1}),
                         b + 1 == layout.degrees.size()));
  }
  return request_.courant * 2 / most;
}

double GridRule::pml_thickness(const GridPlan& layout) const {
  const double spacing = layout.axes[0].spacing();
  return request_.pml_thickness.value_or(
      spacing * (fitted::kGridPmlPoints + fitted::kGridPmlPointsForDecade *
                                              std::max(std::log10(0.01 / sizing_.accuracy), 0.0)));
}

GridPlan GridRule::layout_under(double seam) const {
  GridPlan layout;
  const double spacing = spacing_under(seam);
  for (int axis = 0; axis < 2; ++axis)
    layout.axes[axis] = {{0, axis == 0 ? spacing : request_.grid.spacing_along_y.value_or(spacing)},
                         1,
                         model_.is_periodic(axis),
                         is_of_fourth_order_ ? 4 : kPointsOfWideInterpolation};
  const bool absorbs =
      !model_.is_periodic(0) || !model_.is_periodic(1) || model_.has_pml(kBottomFace);
  if (absorbs && pml_thickness(layout) < fitted::kGridPmlPoints * spacing)
    refuse_grid(fmt::format("pml.thickness must hold ten of its points, or {:.4g} m",
                            fitted::kGridPmlPoints * spacing));
  layout.differences = resolution_.differences;
  layout.has_free_bottom = model_.boundaries[kBottomFace].normal > 0;
  stack_blocks(seam, layout);
  layout.longest_step = stable_step(layout);
  if (request_.grid.spacing || request_.integrator != Integrator::kAder) return layout;
  const VerletTuning tuning = verlet_tuning(band_, sizing_);
  layout.tuned_omega = tuning.omega;
  layout.longest_step = std::min(layout.longest_step, tuning.longest_step);
  return layout;
}

Model model_over(Model model, double seam) {
  model.domain[2].low = seam;
  model.boundaries[kBottomFace] = {Boundary::Kind::kGrid};
  return model;
}

void span_grid(const Pml& of_elements, GridPlan& layout) {
  const Pml own = layout.pml;
  layout.pml = of_elements;
  layout.pml.core[2] = own.core[2];
  layout.pml.outer[2] = own.outer[2];
  for (int axis = 0; axis < 2; ++axis) {
    EvenAxis& even = layout.axes[axis];
    const double spacing = even.spacing();
    even.extent = of_elements.outer[axis];
    const double cells = std::ceil(even.extent.length() / spacing - 1e-6);
    if (cells > 1e6) refuse_grid("it would have over a million points along an axis");
    even.cells = static_cast<int>(cells);
  }
}

void fit_pml_to_grid(const Model& model, const Strata& strata, Pml& pml, GridPlan& layout) {
  // Differences echo a damping that sets in abruptly, and waves that a stretch has shortened.
  pml.exponent = fitted::kGridPmlExponent;
  pml.stretch = fitted::kGridPmlStretch;
  pml.stretch_exponent = fitted::kGridPmlStretchExponent;
  span_grid(pml, layout);

  // The drag would echo 1 % of the direct waves, and the drift that it ends is slow.
  double silence = 0;
  for (const PointSource& source : model.sources)
    silence = std::max(silence, support(source.time_function).high);
  const Slice& rock = strata.slices.back();
  const Box& outer = layout.pml.outer;
  const double crossing = std::max(
      std::hypot(outer[0].length(), outer[1].length(), model.domain[2].length()) / rock.slowest_vs,
      fitted::kSpacingsBeforeDrag * layout.axes[0].spacing() / rock.fastest_vp);
  layout.drag = fitted::kDragOfGrid;
  layout.drag_onset = {silence + crossing, silence + 2 * crossing};
}

GridPlan coarsened(GridPlan layout, double gain) {
  const double factor = std::pow(gain, 0.5 / static_cast<double>(layout.differences.size()));
  for (EvenAxis& even : layout.axes) even.cells = static_cast<int>(std::ceil(even.cells / factor));
  for (int& degree : layout.degrees) degree = std::max(degree - 2, 2);
  if (layout.degrees.empty()) {
    const Interval heights{layout.edges.front(), layout.top()};
    const int cells =
        std::max(DifferenceClosure::kFewestCells, static_cast<int>(layout.rows() / factor));
    layout.edges.resize(cells + 1);
    for (int k = 0; k <= cells; ++k)
      layout.edges[k] = std::lerp(heights.low, heights.high, 1.0 * k / cells);
  }
  layout.longest_step *= std::min(factor, 1.3);
  return layout;
}

double grid_work(const GridPlan& layout, int mechanisms) {
  return fitted::kCostOfGridPoint * layout.points() * layout.unknowns_of_point(mechanisms) /
         kSolidFields / layout.longest_step;
}

}  // namespace tremula
