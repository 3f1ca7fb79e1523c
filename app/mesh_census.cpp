#include "app/mesh_census.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "ader/adapt/cell_facts.hpp"

namespace tremula {
namespace {

enum Purpose : int { kOfWaves, kOfPml, kBeyondDomain, kOfRefinement, kPurposes };

Purpose purpose_of(const MediumMesh& mesh, const Cell& cell, const Box& domain) {
  if (mesh.damped_axes(cell) != 0) return kOfPml;
  const Box box = mesh.map().reference_box(cell);
  if (box[2].at(0.5) < domain[2].low || !domain[0].contains(box[0].at(0.5)) ||
      !domain[1].contains(box[1].at(0.5)))
    return kBeyondDomain;
  const int level = std::max(mesh.map().wave_level(cell), mesh.map().layout().warp.level);
  return cell.level > level ? kOfRefinement : kOfWaves;
}

UpdateShares shares_of_updates(const Discretisation& d, const Box& domain) {
  std::array<std::int64_t, kPurposes> in_cycle{};
  std::int64_t verlet = 0;
  for (int e = 0; e < d.topology().local_count; ++e) {
    const Cell& cell = d.topology().cells[e];
    if (is_beyond_layer(d.mesh, cell)) continue;
    const ElementKind kind = d.mesh.kind(cell);
    const int cluster = d.clusters.of_element[e];
    const std::int64_t updates = kind.degrees.nodes() * d.clusters.steps_per_cycle(cluster);
    in_cycle[purpose_of(d.mesh, cell, domain)] += updates;
    if (takes_verlet_steps(d.scheme, kind, d.clusters.step_of(cluster))) verlet += updates;
  }
  d.communicator().sum_in_place(in_cycle);
  const auto share = [all = std::accumulate(in_cycle.begin(), in_cycle.end(), 0.0)](
                         std::int64_t updates) { return static_cast<double>(updates) / all; };
  return {share(in_cycle[kOfPml]), share(in_cycle[kBeyondDomain]), share(in_cycle[kOfRefinement]),
          share(d.communicator().sum(verlet))};
}

}  // namespace

MeshCensus take_census(const Discretisation& d, const Box& domain) {
  const Topology& topology = d.forest.topology();
  const Communicator& communicator = d.forest.communicator();
  MeshCensus census;
  Interval sizes{std::numeric_limits<double>::max(), 0};
  Degrees least{kMaxDegree, kMaxDegree};
  Degrees most;
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    const PartWidths widths = part_widths(d.mesh.kind(cell), 0);
    const Degrees own = d.mesh.degrees(cell);
    census.unknowns += (widths[kFrame] + widths[kFluid]) * own.nodes();
    least = {std::min(least.horizontal, own.horizontal), std::min(least.vertical, own.vertical)};
    most = {std::max(most.horizontal, own.horizontal), std::max(most.vertical, own.vertical)};
    if (d.mesh.is_dry(cell) || d.mesh.is_in_shallows(cell)) {
      ++census.coastal_elements;
    } else if (d.mesh.is_cut(cell)) {
      ++census.cut_elements;
    }
    if (!d.mesh.map().is_box(cell)) ++census.curved_elements;
    if (d.mesh.damped_axes(cell) != 0) {
      ++census.pml_elements;
      continue;
    }
    const double size =
        std::ranges::max(d.mesh.map().reference_box(cell), {}, &Interval::length).length();
    sizes = {std::min(sizes.low, size), std::max(sizes.high, size)};
  }
  for (const Contact& contact : topology.contacts) {
    if (contact.is_overlap() && topology.is_local(contact.element[0])) ++census.overlaps;
    if (contact.is_hanging() && contact.quarter == 0 &&
        topology.is_local(contact.element[contact.coarse_side]))
      ++census.hanging_faces;
  }
  const auto degrees_along = [&](int axis) {
    return std::array{static_cast<int>(communicator.min(least.along(axis))),
                      static_cast<int>(communicator.max(most.along(axis)))};
  };
  return {d.forest.global_count(),
          communicator.sum(census.pml_elements),
          communicator.sum(census.curved_elements),
          communicator.sum(census.hanging_faces),
          communicator.sum(census.overlaps),
          communicator.sum(census.unknowns),
          {communicator.min(sizes.low), communicator.max(sizes.high)},
          {degrees_along(0), degrees_along(2)},
          communicator.sum(census.cut_elements),
          communicator.sum(census.coastal_elements),
          shares_of_updates(d, domain)};
}

}  // namespace tremula
