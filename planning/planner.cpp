#include "planning/planner.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <numbers>
#include <utility>

#include "ader/stepping/sparse_system.hpp"
#include "amr/meshing/criteria.hpp"
#include "amr/meshing/fault_layout.hpp"
#include "amr/meshing/size_profile.hpp"
#include "planning/accuracy.hpp"
#include "planning/activity.hpp"
#include "planning/degree_choice.hpp"
#include "planning/fault_rule.hpp"
#include "planning/forecast.hpp"
#include "planning/grid_rule.hpp"
#include "planning/plan_cost.hpp"
#include "planning/pml_rules.hpp"
#include "planning/round_off.hpp"
#include "planning/site_response.hpp"
#include "planning/verlet_rule.hpp"
#include "support/fitted.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// The polynomial through six of them then errs by under 1e-6, at the end of the band.
constexpr double kRecordedSpansInPeriod = 32;

/// Of trees around a fault, over the elements that the waves need.
constexpr double kMostExcessOfTrees = 1.5;

/// Meshes are built on trial only where that takes a small part of the run's time and memory.
constexpr std::size_t kMostSourcesInTrial = 4;
constexpr double kMostElementsInTrial = 5000;
constexpr double kLeastWorkForTrials = 1.5e8;
constexpr double kMostShareOfLayoutInTrials = 0.7;
constexpr std::array kNarrowings{1.0, 0.8, 0.64, 0.51, 0.41, 0.33};

/// A plan, with what only the planner needs of it.
struct Draft {
  Plan plan;
  Sizing sizing;
  Layout layout{};
};

/// The warp carries the sediment, and the rock under it, into other sheets than their own.
void add_basin_speeds(const Slice& sediment, Plan& plan) {
  const BrickMap map(plan.brick, plan.scheme.degree);
  const Warp& warp = plan.brick.warp;
  const auto sheet_of = [&](double row) {
    return map.sheet_of(Cell::at(warp.level, {0, 0, warp.ground - std::ldexp(row, -warp.level)}));
  };
  double fastest = sediment.fastest_vp;
  for (int sheet = sheet_of(warp.rows() - 0.5); sheet <= sheet_of(0.5); ++sheet) {
    SheetSpeeds& speeds = plan.speeds[sheet];
    fastest = std::max(fastest, speeds.fastest_vp);
    speeds = {std::min(speeds.slowest_vs, sediment.slowest_vs), fastest};
  }
  plan.surface_vs = std::min(plan.surface_vs, sediment.slowest_vs);
}

/// The sizes, and the model and its strata as they are meshed.
struct Ground {
  Sizing sizing;
  Model model;
  Strata strata;
};

Ground ground_for(const Scheme& scheme, const Model& model, const Strata& strata,
                  const SourceBand& band, const Request& request) {
  Ground ground{sizing_for(model, strata, band, scheme, request), model, strata};
  ground.model.widen_to(domain_around_sources(model, strata, ground.sizing));
  if (!model.faults.empty()) {
    Sizing& sizing = ground.sizing;
    const double widest = SizeProfile(strata, sizing).horizontal(strata.slices.back().heights);
    sizing.trees = trees_for_faults(model, fault_sizes(model, request, scheme.degree),
                                    kMostExcessOfTrees * widest, scheme.degree,
                                    fitted::kShareOfSlopeOnFault * request.accuracy);
    ground.model.widen_to(domain_around_faults(ground.model, *sizing.trees));
  }
  if (ground.model.domain != model.domain) ground.strata = flatten(ground.model);
  fade_reliefs(ground.strata, ground.model, ground.sizing);
  return ground;
}

/// Leaves the elements what lies over the seam.
GridPlan lay_grid_under(double seam, const SourceBand& band, const Request& request,
                        Ground& ground) {
  const GridRule rule(ground.model, ground.strata, band, ground.sizing, request);
  GridPlan grid = rule.layout_under(seam);
  const double thickness = rule.pml_thickness(grid);
  ground.model = model_over(ground.model, seam);
  ground.strata = flatten(ground.model);
  fade_reliefs(ground.strata, ground.model, ground.sizing);
  const double width = SizeProfile(ground.strata, ground.sizing).horizontal({seam, seam});
  PmlSize& pml = ground.sizing.pml;
  pml.thickness = thickness;
  pml.elements = request.pml_elements.value_or(
      std::max(pml.elements, static_cast<int>(std::ceil(thickness / width))));
  return grid;
}

/// With a `seam`, a grid lies under it.
Draft draft_with(const Scheme& scheme, const Model& model, Ground ground, const SourceBand& band,
                 const Request& request, std::optional<double> seam) {
  std::optional<GridPlan> grid =
      seam ? std::optional(lay_grid_under(*seam, band, request, ground)) : std::nullopt;
  Draft draft{{.model = std::move(ground.model),
               .scheme = scheme,
               .band = band,
               .grid = grid,
               .accuracy = request.accuracy},
              ground.sizing};
  auto& [plan, sizing, layout] = draft;
  if (request.dynamic.value_or(false)) plan.adaptation = request.adaptation;
  // Around faults it follows only the fronts.
  if (plan.adaptation && sizing.trees) plan.adaptation->levels = 0;
  layout = cheapest_layout(plan.model, ground.strata, sizing, cost_for(scheme, sizing));
  if (plan.grid) {
    Pml extent{.core = layout.brick.core};
    for (int axis = 0; axis < 2; ++axis)
      extent.outer[axis] = {layout.brick.lines[axis].front(), layout.brick.lines[axis].back()};
    span_grid(extent, *plan.grid);
    plan.scheme.longest_step = std::min(scheme.longest_step, plan.grid->longest_step);
    layout.cost += grid_work(*plan.grid, 0) / fitted::kCostOfVerlet;
  }

  plan.brick = layout.brick;
  plan.reliefs = layout.strata.reliefs;
  const auto limits = std::make_shared<const SizeLimits>(layout.limits);
  plan.criterion = [limits](const Plan& own, const BrickMap& map, const Cell& cell,
                            bool for_waves) {
    const StaticCriterion criterion(own.model, map, *limits, own.shapes);
    return for_waves ? criterion(cell) : criterion.at_rest(cell);
  };
  if (may_take_verlet_steps(model, request))
    allow_verlet_steps(band, sizing, model.end_time, plan.scheme);
  plan.shortest_period = sizing.shortest_period;
  plan.recording_span = std::min(sizing.shortest_period, model.end_time) / kRecordedSpansInPeriod;
  for (const Slab& own : limits->slabs) plan.speeds.push_back({own.slowest_vs, own.fastest_vp});
  plan.surface_vs = layout.strata.slices[0].slowest_vs;
  if (layout.basins) add_basin_speeds(layout.basins->speeds, plan);
  plan.elements = layout.elements;
  plan.finest_size = std::ranges::min(limits->slabs, {}, &Slab::element_size).element_size;
  return draft;
}

void shape_first_sources(Draft& draft, std::size_t count) {
  Plan& plan = draft.plan;
  const std::vector<PointSource>& sources = plan.model.sources;
  plan.shapes = shape_sources({sources.data(), std::min(count, sources.size())}, plan.model,
                              draft.layout, draft.sizing, plan.band);
}

/// The lowest and the highest that are worth trying.
std::array<int, 2> degrees_to_try(const Model& model, const Request& request) {
  // With a stated size, or that of a front, the work cannot choose the degree.
  const std::optional<int> stated =
      request.sizes.everywhere || !model.faults.empty()
          ? request.degree.value_or(std::min(Scheme().degree, request.top_degree))
          : request.degree;
  return {stated.value_or(
              std::min(request.accuracy < fitted::kTightAccuracy ? 5 : 4, request.top_degree)),
          stated.value_or(std::min(7, request.top_degree))};
}

Draft cheapest_draft(const Model& model, const Strata& strata, const SourceBand& band,
                     const Request& request, std::optional<double> seam) {
  std::optional<Draft> best;
  double least = std::numeric_limits<double>::infinity();
  const auto [lowest, highest] = degrees_to_try(model, request);
  const bool is_ader = request.integrator == Integrator::kAder;
  const int shallowest = request.predictor_depth.value_or(is_ader ? 2 : 3);
  const int deepest =
      request.predictor_depth || request.sizes.everywhere || !model.faults.empty() ? shallowest : 3;
  Scheme scheme{
      0,
      request.nodes,
      Precision::kSingle,
      0,
      request.local_stepping && is_ader,
      request.courant,
      request.flux,
      request.penalty,
      request.integrator,
      std::min(longest_accurate_step(model, band, request), request.longest_step.value_or(kHuge)),
      request.implicit_unknowns};
  // Only a source or a fault leaves a lasting stress.
  if (is_ader && request.flux == Flux::kUpwind && model.is_driven())
    scheme.springs = fitted::kSprings;
  for (scheme.degree = lowest; scheme.degree <= highest; ++scheme.degree) {
    for (scheme.predictor_depth = shallowest; scheme.predictor_depth <= deepest;
         ++scheme.predictor_depth) {
      Draft draft = draft_with(scheme, model, ground_for(scheme, model, strata, band, request),
                               band, request, seam);
      if (draft.layout.cost >= least) continue;
      shape_first_sources(draft, 1);
      const double total = cost_of(draft.plan, draft.layout);
      if (total < least) std::tie(least, best) = std::tuple(total, std::move(draft));
    }
  }
  if (!best) throw InputError("mesh: no mesh meets the sizes");
  return *best;
}

/// It is judged with one scheme, since the choice depends little on that.
double cheapest_seam(const Scheme& scheme, const Model& model, const Strata& strata,
                     const SourceBand& band, const Request& request) {
  const Ground ground = ground_for(scheme, model, strata, band, request);
  double best = 0;
  double least = kInfinity;
  for (const double seam :
       GridRule(ground.model, ground.strata, band, ground.sizing, request).seams()) {
    const double cost = draft_with(scheme, model, ground, band, request, seam).layout.cost;
    if (cost < least) std::tie(least, best) = std::tie(cost, seam);
  }
  return best;
}

/// All but the fit of Q.
Plan completed(Draft draft, const Model& model, const Strata& strata, const SourceBand& of_sources,
               const Request& request) {
  Plan plan = std::move(draft.plan);
  plan.scheme.precision = request.precision.value_or(precision_for(plan));
  // Long waves reach the absorbing layers whatever rings at the top.
  plan.pml = pml_for(model, strata, of_sources, plan.brick, draft.sizing.pml, request);
  if (plan.grid) fit_pml_to_grid(model, strata, plan.pml, *plan.grid);
  plan.degree_rule = [limits = std::make_shared<const SizeLimits>(std::move(draft.layout.limits)),
                      shapes = std::make_shared<const std::vector<SourceShape>>(plan.shapes)](
                         const MediumMesh& mesh, const Cell& cell) {
    return choose_degrees(mesh, *limits, *shapes, cell);
  };
  return plan;
}

/// Whether the cells that are split around a source take much of the work of a small mesh.
bool is_worth_trials(const Draft& draft, const Request& request) {
  const Plan& plan = draft.plan;
  if (plan.shapes.empty() || plan.shapes.size() > kMostSourcesInTrial || plan.grid ||
      plan.adaptation || request.sizes.everywhere || !plan.model.faults.empty() ||
      draft.layout.elements > kMostElementsInTrial)
    return false;
  const double total = cost_of(plan, draft.layout);
  return total * plan.model.end_time > kLeastWorkForTrials &&
         draft.layout.cost < kMostShareOfLayoutInTrials * total;
}

Plan whole_plan(const Model& model, const Strata& strata, const SourceBand& band,
                const Request& stated) {
  Request request = stated;
  if (!request.pml_sponge) request.pml_sponge = sponge_for(model);
  Draft first = cheapest_draft(model, strata, band, request, std::nullopt);
  if (request.grid.is_wanted == true)
    first = cheapest_draft(model, strata, band, request,
                           cheapest_seam(first.plan.scheme, model, strata, band, request));
  if (model.sources.size() > 1) shape_first_sources(first, model.sources.size());
  Strata with_basins = strata;
  if (first.layout.basins) with_basins.slices.push_back(first.layout.basins->speeds);
  const SourceBand of_sources = band_of(model, request);
  const Relaxation relaxation = relaxation_for(model, with_basins, band, of_sources, request);
  const auto plan_of = [&](Draft draft) {
    Plan plan = completed(std::move(draft), model, strata, of_sources, stated);
    plan.relaxation = relaxation;
    return plan;
  };
  const bool has_trials = is_worth_trials(first, request);
  Plan best = plan_of(std::move(first));
  if (!has_trials) return best;

  // A split halves a cell's height with its width, and with that the step of a thin sheet. Narrower
  // sheets need fewer splits, and only the mesh itself tells which width is the cheapest.
  double least = counted_work(best);
  Scheme scheme = best.scheme;
  const auto [lowest, highest] = degrees_to_try(model, request);
  for (scheme.degree = lowest; scheme.degree <= highest; ++scheme.degree) {
    Ground ground = ground_for(scheme, model, strata, band, request);
    const double height = reference_height(model, strata, model.sources[0].position);
    double last_cost = 0;
    for (const double narrowing : kNarrowings) {
      ground.sizing.narrowing = {height, narrowing};
      Draft draft = draft_with(scheme, model, ground, band, request, std::nullopt);
      if (std::exchange(last_cost, draft.layout.cost) == draft.layout.cost) continue;
      if (fitted::kCostOfVerlet * draft.layout.cost * model.end_time > least) break;
      shape_first_sources(draft, model.sources.size());
      Plan plan = plan_of(std::move(draft));
      if (const double work = counted_work(plan); work < least)
        std::tie(least, best) = std::tuple(work, std::move(plan));
    }
  }
  return best;
}

/// Whether the planner may pick a dynamic mesh or a grid by itself.
bool may_choose_method(const Model& model, const Request& request) {
  return !request.sizes.everywhere && !request.sizes.has_independent_sea && model.faults.empty() &&
         request.integrator == Integrator::kAder && request.local_stepping &&
         request.accuracy >= fitted::kTightestDynamicAccuracy &&
         std::ranges::count(model.boundaries, Boundary::Kind::kExact, &Boundary::kind) == 0 &&
         request.dynamic != true && request.grid.is_wanted != true &&
         !(request.dynamic && request.grid.is_wanted);
}

void require_sea_to_part(const Model& model, const Strata& strata, const Request& request) {
  const auto refuse_if = [](bool is_so, const std::string& reason) {
    if (is_so) throw InputError("mesh.independent_sea: " + reason);
  };
  const int ground = model.ground_layer();
  refuse_if(
      ground == 0 || ground >= std::ssize(strata.strata) || is_fluid(model.layers[ground].physics),
      "needs a first layer of water, and a solid or porous floor within the domain");
  refuse_if(model.coast ||
                std::ranges::any_of(std::span(model.layers).first(ground),
                                    [](const Layer& layer) { return layer.is_absent != nullptr; }),
            "needs water over all of the domain, without a coast or a layer with `where`");
  refuse_if(model.is_periodic(2), "cannot join the sea's top to a periodic bottom");
  refuse_if(!model.faults.empty(), "does not go with a fault, which lays out all trees by itself");
  refuse_if(request.dynamic == true || request.grid.is_wanted == true,
            "needs a static mesh of elements alone, without mesh.dynamic or mesh.grid");
}

}  // namespace

SourceBand band_of(const Model& model, const Request& request) {
  if (!model.faults.empty()) {
    SourceBand of_faults = fault_band(model, request.max_frequency);
    if (model.sources.empty()) return of_faults;
    const SourceBand band = source_band(model.sources, 1.5, request.max_frequency);
    return band.upper_omega(0.05) > of_faults.omega.back() ? band : of_faults;
  }
  if (model.sources.empty()) {
    return SourceBand::monochrome(
        2 * std::numbers::pi *
        request.max_frequency.value_or(std::max(model.exact_frequency, 1 / model.end_time)));
  }
  return source_band(model.sources, radiation_exponent(model), request.max_frequency);
}

double shortest_surface_wavelength(const Model& model, const Request& request) {
  const double vs = flatten(model).slices[0].design_vs;
  return 2 * std::numbers::pi * vs / band_of(model, request).upper_omega(0.01);
}

Plan make_plan(const Model& model, const Request& request) {
  if (request.degree > request.top_degree)
    throw InputError("mesh.degree: this program was built for degrees up to " +
                     std::to_string(request.top_degree) + " (TREMULA_TOP_DEGREE)");
  if (request.integrator == Integrator::kImex && !has_sparse_solver())
    throw InputError(
        "scheme.integrator: \"imex\" needs MUMPS, and this program was built without it");
  const Strata strata = flatten(model);
  if (request.sizes.has_independent_sea) require_sea_to_part(model, strata, request);
  const SourceBand band = band_at_site(band_of(model, request), model, strata);
  Plan plan = whole_plan(model, strata, band, request);
  if (!may_choose_method(model, request)) return plan;
  const double work = sampled_forecast(plan).work;
  if (work < fitted::kLeastWorkOfDynamicMesh) return plan;
  const double share = expected_activity(plan, request.adaptation).time;
  double least = fitted::kMostTimeOfDynamicMesh * work;
  const auto consider = [&](const Request& other, double share_of_time) {
    Plan candidate = whole_plan(model, strata, band, other);
    const double time = share_of_time * sampled_forecast(candidate).work;
    if (time <= least) std::tie(least, plan) = std::tuple(time, std::move(candidate));
  };
  if (!request.dynamic && share <= fitted::kMostTimeOfDynamicMesh) {
    Request following = request;
    following.dynamic = true;
    consider(following, share);
  }
  if (request.grid.is_wanted) return plan;
  Request gridded = request;
  gridded.grid.is_wanted = true;
  try {
    consider(gridded, 1);
  } catch (const InputError&) {
    // No grid serves this model.
  }
  return plan;
}

}  // namespace tremula
