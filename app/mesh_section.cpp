#include "app/mesh_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "ader/elements/element_section.hpp"
#include "amr/meshing/basin_survey.hpp"
#include "amr/together.hpp"
#include "io/text/text_fields.hpp"

namespace tremula {
namespace {

constexpr int kLatticeForPlane = 64;
constexpr std::size_t kMostPlannedOutlines = 300'000;

/// A plane on a face belongs to one side of it, and to the domain if it lies on its edge.
bool is_in_plane(const BrickMap& map, const Cell& cell, const SectionPlane& plane) {
  const BrickMap& deck = map.deck_of(cell);
  const double brick = std::min(deck.space_to_brick(plane.axis, plane.position),
                                deck.core_in_trees()[plane.axis].high - 1e-9);
  return std::floor(cell.local_coordinate(plane.axis, brick)) == 0;
}

void add_outline(const MediumMesh& mesh, const Cell& cell, MeshSection& section) {
  if (mesh.is_dry(cell)) return;
  const auto [axis, position] = section.plane;
  const Box box = mesh.map().reference_box(cell);
  const std::vector<double> lattice = equidistant(Outline::kIntervals);
  const std::vector<double> cut{(position - box[axis].low) / box[axis].length()};
  const Medium medium = mesh.central_medium(cell);
  Outline outline{.along = box[1 - axis],
                  .heights = {},
                  .degrees = mesh.degrees(cell),
                  .speed = is_fluid(medium.physics) ? medium.vp : medium.vs,
                  .is_fluid = is_fluid(medium.physics),
                  .is_cut = mesh.is_cut(cell),
                  .is_damped = mesh.damped_axes(cell) != 0};
  std::ranges::transform(
      shown_element(mesh, cell, axis == 0 ? cut : lattice, axis == 0 ? lattice : cut).columns,
      outline.heights.begin(), [](const Column& column) {
        return Interval{column.bottom, column.bottom + column.height};
      });
  if (std::ranges::max(outline.heights, {}, &Interval::length).length() > 0)
    section.outlines.push_back(outline);
}

}  // namespace

std::string SectionPlane::name() const {
  return fmt::format("{} = {:.7g} m", "xy"[axis], position);
}

SectionPlane parse_plane(const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::string_view axis = trim(std::string_view(text).substr(0, equals), " ");
  const std::optional<double> position =
      parse_number(std::string(trim(std::string_view(text).substr(equals + 1), " ")));
  if ((axis != "x" && axis != "y") || !position || !std::isfinite(*position))
    throw InputError(fmt::format("--at: \"{}\" is neither x=METRES nor y=METRES", text));
  return {axis == "x" ? 0 : 1, *position};
}

double hollow_depth(const Model& model, double x, double y) {
  if (model.basins.empty() && model.coast) return model.coast->sea_level - model.ground(x, y);
  return basin_depth(model, x, y);
}

SectionPlane telling_plane(const Model& model) {
  const Box& domain = model.domain;
  const Vec3 source = model.sources.empty() ? Vec3{domain[0].at(0.5), domain[1].at(0.5), 0}
                                            : model.sources[model.sources.size() / 2].position;
  if (model.basins.empty() && !model.coast) return {1, source[1]};
  const double sign = model.basins.empty() ? -1 : 1;
  Vec3 best = source;
  double most = sign * hollow_depth(model, source[0], source[1]);
  for_lattice(domain, kLatticeForPlane, [&](double x, double y) {
    // Of places that are alike, the one nearest to the source.
    const double value =
        sign * hollow_depth(model, x, y) - 1e-6 * std::hypot(x - source[0], y - source[1]);
    if (value > most) std::tie(most, best) = std::tuple(value, Vec3{x, y, 0});
  });
  const auto relief_in = [&](int axis) {
    std::vector<double> depths;
    for (const double part : equidistant(kLatticeForPlane)) {
      const Vec3 p = SectionPlane{axis, best[axis]}.point(domain[1 - axis].at(part), 0);
      depths.push_back(hollow_depth(model, p[0], p[1]));
    }
    return std::ranges::max(depths) - std::ranges::min(depths);
  };
  const int axis = relief_in(0) > 1.2 * relief_in(1) ? 0 : 1;
  return {axis, std::clamp(best[axis], domain[axis].low, domain[axis].high)};
}

MeshSection gather_section(const Discretisation& d, const SectionPlane& plane) {
  MeshSection section{plane, {}};
  together(d.communicator(), [&] {
    for (int e = 0; e < d.topology().local_count; ++e) {
      const Cell& cell = d.topology().cells[e];
      if (is_in_plane(d.mesh.map(), cell, plane)) add_outline(d.mesh, cell, section);
    }
  });
  std::vector<Outline>& outlines = section.outlines;
  const std::string bytes = d.communicator().gather(
      {reinterpret_cast<const char*>(outlines.data()), outlines.size() * sizeof(Outline)});
  outlines.resize(bytes.size() / sizeof(Outline));
  if (!bytes.empty()) std::memcpy(static_cast<void*>(outlines.data()), bytes.data(), bytes.size());
  return section;
}

MeshSection planned_section(const Plan& plan, const SectionPlane& plane) {
  const MediumMesh mesh = mesh_of(plan);
  MeshSection section{plane, {}, false};
  std::vector<Cell> cells = mesh.map().roots();
  while (!cells.empty()) {
    const Cell cell = cells.back();
    cells.pop_back();
    if (!is_in_plane(mesh.map(), cell, plane)) continue;
    if (cell.level < kMaxLevel && plan.splits(mesh.map(), cell)) {
      for (int child = 0; child < 8; ++child) cells.push_back(cell.child(child));
    } else {
      add_outline(mesh, cell, section);
    }
    if (section.outlines.size() > kMostPlannedOutlines)
      throw InputError("--section: has too many elements to draw; try it on a smaller domain");
  }
  return section;
}

}  // namespace tremula
