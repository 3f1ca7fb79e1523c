#include "app/cautions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "amr/meshing/footprint.hpp"
#include "planning/sharp_contrast.hpp"

namespace tremula {
namespace {

/// In metres. Nearer to an interface than this, round-off may choose a source's side.
constexpr double kOnInterface = 1e-3;
/// Of more sources, one hardly matters.
constexpr std::size_t kFewSources = 20;

/// A moment works on the strain, which jumps at an interface.
void note_moments_on_interfaces(const Model& model, std::vector<std::string>& notes) {
  if (model.sources.size() > kFewSources) return;
  for (const PointSource& source : model.sources) {
    const auto [x, y, z] = source.position;
    if (source.moment == MomentTensor{} || model.depth_at(source.position) < kOnInterface) continue;
    const auto body = [&](const Vec3& p) {
      return std::pair(model.layer_at(p), model.basin_at(p));
    };
    const auto above = body({x, y, z + kOnInterface});
    if (above == body({x, y, z - kOnInterface})) continue;
    notes.push_back(fmt::format(
        "the source at z = {:.6g} lies on an interface, and was taken as just {} it; a moment "
        "radiates differently on the other side, so move it a metre into the one that you mean",
        z, above == body(source.position) ? "above" : "under"));
  }
}

}  // namespace

std::vector<std::string> cautions(const Problem& problem) {
  const Model& model = problem.built.model;
  const Request& request = problem.scenario.request;
  const SourceBand& band = problem.plan.band;
  std::vector<std::string> notes;
  if (band.norm_left_out > request.accuracy) {
    notes.push_back(fmt::format(
        "the source radiates above {0:.3g} Hz, where the mesh does not follow it; the "
        "accuracy holds once the seismograms "
        "are low-passed at {0:.3g} Hz (mesh.max_frequency), or the source is (low_pass)",
        band.omega.back() / (2 * std::numbers::pi)));
  }
  for (const double period : problem.scenario.output.periods) {
    if (period >= problem.plan.shortest_period) continue;
    notes.push_back(fmt::format(
        "output.periods: the waves hold nothing at {:g} s, so that map is close to the PGA",
        period));
  }
  if (!std::ranges::all_of(problem.plan.shapes, &SourceShape::serves_receivers) ||
      std::ranges::any_of(model.receivers,
                          [&](const Receiver& r) { return model.is_on_source(r); }))
    notes.emplace_back(
        "a receiver lies on or too near a source, where the field is unbounded; the accuracy does "
        "not hold there");
  if (problem.plan.relaxation.misfit() > request.accuracy)
    notes.emplace_back("Q cannot be kept constant enough for mesh.accuracy with these mechanisms");
  if (const Vec3& sponge = problem.plan.pml.sponge; norm(sponge) > 0 && !request.pml_sponge) {
    notes.push_back(
        fmt::format("a perfectly matched layer would be unstable in this medium or flow, so it is "
                    "also a sponge, with up to {:.2g} of its damping (pml.sponge)",
                    std::ranges::max(sponge)));
  }
  if (has_stepped_edge(model, problem.plan.brick))
    notes.emplace_back(
        "a layer's edge follows the columns of elements, in steps. That can change seismograms by "
        "far more than mesh.accuracy, and the estimate does not see it; mesh.interface_size makes "
        "the steps smaller");
  if (const std::optional<SharpContrast> jump =
          sharpest_contrast(model, problem.plan.shortest_period)) {
    const auto [x, y, z] = jump->position;
    notes.push_back(
        fmt::format("{}: {} jumps from {:.0f} to {:.0f} m/s inside elements, as at x = {:.0f}, y = "
                    "{:.0f}, {:.0f} m deep. "
                    "The error then falls only at first order, and can be several percent whatever "
                    "mesh.accuracy is "
                    "(6 to 20 % for basins); give that surface as a [[basin]] or a [[layer]], and "
                    "the mesh follows it",
                    jump->body, jump->is_in_fluid ? "vp" : "vs", jump->speeds.low,
                    jump->speeds.high, x, y, model.depth_at(jump->position)));
  }
  if (!model.faults.empty() && !model.receivers.empty())
    notes.push_back(fmt::format(
        "a rupture radiates above {:.3g} Hz too, where the mesh does not carry its waves; low-pass "
        "the seismograms there, or raise mesh.max_frequency",
        1 / problem.plan.shortest_period));
  if (problem.plan.adaptation && model.faults.empty())
    notes.emplace_back(
        "on a dynamic mesh, a receiver far weaker than others at its distance can miss "
        "mesh.accuracy; mesh.dynamic = false keeps the mesh static");
  if (request.flux != Flux::kUpwind && !request.sizes.everywhere)
    notes.emplace_back(
        "the mesh is sized for the upwind flux; `tremula study` measures the error with this one");
  if (problem.sample_interval > problem.plan.shortest_period / 2 && !model.receivers.empty()) {
    notes.push_back(
        fmt::format("output.sample_interval aliases the seismograms, which reach {:.3g} Hz",
                    1 / problem.plan.shortest_period));
  }
  const std::optional<GridPlan>& grid = problem.plan.grid;
  const int deepest =
      grid ? model.stratum_at({model.domain[0].low, model.domain[1].low, grid->pml.core[2].low})
           : problem.plan.brick.sheets.front().layer;
  if (deepest + 1 < std::ssize(model.layers)) {
    notes.push_back(
        fmt::format("{} and those under it are left out: they lie below the domain, and no "
                    "echo of theirs can arrive in time",
                    model.name_of(deepest + 1)));
  }
  if (deepest > 0 &&
      elevation_range(model.layers[deepest].top, model.domain).high < model.domain[2].low) {
    notes.push_back(fmt::format("the mesh reaches below the domain, to take in the echoes of {}",
                                model.name_of(deepest)));
  }
  if (std::ranges::any_of(model.boundaries, [](const Boundary& b) {
        return b.kind == Boundary::Kind::kReflecting && b.normal == 0 && b.tangential == 0;
      })) {
    notes.emplace_back(
        "an \"absorbing\" boundary reflects oblique waves by several percent, whatever "
        "mesh.accuracy is; \"pml\" does not");
  }
  if (std::ranges::any_of(model.sources, [&](const PointSource& source) {
        return model.stratum_at(source.position) == 0 &&
               model.share_of_water(source.position[0], source.position[1]) != 1;
      }))
    notes.emplace_back(
        "a source lies in water too shallow for the elements at a coast, and its strength is not "
        "right; set layer[0].min_depth under half of the depth there");
  if (const auto cramped = std::ranges::count_if(problem.plan.shapes, &SourceShape::is_cramped)) {
    notes.push_back(fmt::format(
        "the mesh does not follow the horizons beside {} of {} source points, as at a basin's rim, "
        "so the accuracy does not hold for their share of the waves; `tremula study` measures it",
        cramped, problem.plan.shapes.size()));
  } else {
    note_moments_on_interfaces(model, notes);
  }
  if (request.courant > 1)
    notes.emplace_back("time.courant is over 1, the estimated limit of stability");
  if (problem.scenario.reference_frequency && !model.has_loss(Loss::kConstantQ))
    notes.emplace_back(
        "[attenuation] is set, but nothing attenuates by it: no layer has qp and qs, as keys or in "
        "its file");
  const double width = std::max(model.domain[0].length(), model.domain[1].length());
  if (!model.sources.empty() && !model.has_closed_side() && width < 1000 &&
      model.medium(model.layer_at(model.sources[0].position), model.sources[0].position).vp *
              model.end_time >
          300 * width)
    notes.push_back(
        fmt::format("domain: is {:g} m wide, and waves cross it hundreds of times by time.end; all "
                    "units are SI, so if that is meant as km, write {:g}",
                    width, 1000 * width));
  return notes;
}

}  // namespace tremula
