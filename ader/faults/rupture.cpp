#include "ader/faults/rupture.hpp"

#include <numeric>

#include "support/bytes.hpp"

namespace tremula {
namespace {

/// The speed is that of the plane through the nodes' rupture times.
double measured_zone(const std::vector<FaultNode>& nodes, const RupturePart::Facts& facts) {
  Matrix normal(3, 3);
  Matrix right(3, 1);
  double duration = 0;
  for (const FaultNode& node : nodes) {
    const FaultNode::History& own = node.history;
    if (own.breakdown_time < 0 || own.rupture_time <= 0) return 0;
    const Vec3 place = difference(node.position, facts.centre);
    Matrix row(3, 1);
    row(0, 0) = 1;
    row(1, 0) = dot(place, nodes[0].point.strike) / facts.node_spacing;
    row(2, 0) = dot(place, nodes[0].point.up_dip) / facts.node_spacing;
    normal = normal + node.area * row * row.transposed();
    right = right + node.area * own.rupture_time * row;
    duration += node.area / facts.area * (own.breakdown_time - own.rupture_time);
  }
  const Matrix plane = inverse(normal) * right;
  return duration * facts.node_spacing / std::max(std::hypot(plane(1, 0), plane(2, 0)), 1e-30);
}

RupturePart part_of(const MediumMesh& mesh, const FaultPatch& patch) {
  const Fault& fault = mesh.model().faults[patch.fault()];
  const SbpOperator& sbp = mesh.sbp(mesh.seam_degree());
  std::vector<double> edges(sbp.size + 1);
  std::partial_sum(sbp.weights.begin(), sbp.weights.end(), edges.begin() + 1);
  const std::vector<Vec3> corners =
      mesh.face_points(patch.cell(), 2 * fault.axis + 1, edges, edges).positions;
  RupturePart part{{}, {}, patch.slip_samples(), patch.sums()};
  RupturePart::Facts& facts = part.facts;
  double whole = 0;
  for (int i = 0; i < std::ssize(patch.nodes()); ++i) {
    const FaultNode& node = patch.nodes()[i];
    whole += node.area;
    if (!node.is_free) continue;
    const FaultNode::History& own = node.history;
    const Vec3* corner = &corners[i + i / sbp.size];
    part.cells.push_back(
        {node.position,
         {corner[0], corner[1], corner[sbp.size + 2], corner[sbp.size + 1]},
         node.area,
         own.rupture_time,
         norm(own.slip),
         own.peak_rate,
         std::hypot(dot(own.traction, node.point.strike), dot(own.traction, node.point.up_dip))});
    facts.area += node.area;
    const Vec3 outward = cross(node.point.strike, node.point.up_dip);
    for (int c = 0; c < 3; ++c) {
      facts.centre[c] += node.area * node.position[c];
      facts.normal[c] += node.area * outward[c];
    }
  }
  if (part.cells.empty()) return part;
  facts.centre = scaled(1 / facts.area, facts.centre);
  facts.normal = scaled(1 / norm(facts.normal), facts.normal);
  facts.rho = mesh.central_medium(patch.cell()).rho;
  facts.vs = std::sqrt(patch.rigidity() / facts.rho);
  facts.node_spacing = std::sqrt(whole) / sbp.size;
  facts.cohesive_zone = measured_zone(patch.nodes(), facts);
  return part;
}

/// The last sample may lie in the second half of the last step.
std::vector<StationNode::Row> rows_of(const StationNode& station, std::size_t samples) {
  std::vector<StationNode::Row> rows = station.samples;
  rows.resize(samples, station.last);
  return rows;
}

}  // namespace

std::vector<Rupture> gather_ruptures(const MediumMesh& mesh, const Forest& forest,
                                     const FaultPatches& patches, std::size_t samples) {
  Packer packer;
  for (const FaultPatch* patch : patches.owned(forest)) {
    const RupturePart part = part_of(mesh, *patch);
    packer(patch->fault(), part.facts, part.cells, part.samples, part.sums,
           patch->stations().size());
    for (const StationNode& station : patch->stations())
      packer(station.number, rows_of(station, samples));
  }
  std::vector<Rupture> ruptures;
  for (const Fault& fault : mesh.model().faults)
    ruptures.emplace_back().stations.resize(fault.stations.size());
  const std::string bytes = forest.communicator().gather(packer.bytes);
  for (Unpacker unpacker(bytes); !unpacker.is_done();) {
    int fault = 0;
    RupturePart part;
    std::size_t stations = 0;
    unpacker(fault, part.facts, part.cells, part.samples, part.sums, stations);
    for (int number = 0; stations-- > 0;) {
      unpacker(number);
      unpacker(ruptures[fault].stations[number]);
    }
    if (!part.cells.empty()) ruptures[fault].parts.push_back(std::move(part));
  }
  for (Rupture& rupture : ruptures)
    std::ranges::sort(rupture.parts, {}, [](const RupturePart& part) { return part.facts.centre; });
  return ruptures;
}

}  // namespace tremula
