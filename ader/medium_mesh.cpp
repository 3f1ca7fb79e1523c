#include "ader/medium_mesh.hpp"

#include <algorithm>

namespace tremula {

MediumMesh::MediumMesh(Model model, BrickMap map, const Pml& pml, SbpOperator sbp)
    : model_(std::move(model)), map_(std::move(map)), pml_(pml), sbp_(std::move(sbp)) {}

bool MediumMesh::is_uniform(const Cell& cell) const {
  return model_.layers[map_.layout().sheets[map_.sheet_of(cell)].layer].uniform;
}

unsigned MediumMesh::damped_axes(const Cell& cell) const {
  const Box box = map_.reference_box(cell);
  unsigned axes = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (!map_.layout().core[axis].contains(box[axis].at(0.5))) axes |= 1U << axis;
  }
  return axes;
}

Vec3 MediumMesh::locate(const Vec3& point) const {
  Vec3 brick = map_.locate(point);
  if (!model_.has_pml(kTopFace) && point[2] >= model_.layers[0].top(point[0], point[1]))
    brick[2] = map_.trees()[2];
  return brick;
}

std::vector<Isotropic> MediumMesh::media_at(const Cell& cell,
                                            std::span<const Vec3> positions) const {
  const BrickLayout& layout = map_.layout();
  const int layer = layout.sheets[map_.sheet_of(cell)].layer;
  const unsigned damped = damped_axes(cell);
  std::vector<Isotropic> media;
  media.reserve(positions.size());
  for (Vec3 p : positions) {
    // A layer is matched only if the medium is constant along its damped axes.
    p[2] -= layout.shear(p[0], p[1]);
    for (int axis = 0; axis < 3; ++axis) {
      if ((damped >> axis & 1) != 0)
        p[axis] = std::clamp(p[axis], layout.core[axis].low, layout.core[axis].high);
    }
    p[2] += layout.shear(p[0], p[1]);
    media.push_back(model_.medium(layer, p));
  }
  return media;
}

ElementSamples MediumMesh::element(const Cell& cell) const {
  ElementSamples samples{map_.element(cell, sbp_.nodes, sbp_.nodes), {}};
  samples.media =
      media_at(cell, is_uniform(cell) ? std::vector<Vec3>(1) : samples.map.points(sbp_.nodes));
  return samples;
}

Vec3 MediumMesh::centre(const Cell& cell) const {
  const std::array middle{0.5};
  return map_.element(cell, middle, middle).points(middle)[0];
}

Isotropic MediumMesh::central_medium(const Cell& cell) const {
  return media_at(cell, std::vector<Vec3>{centre(cell)})[0];
}

MediumMesh::FacePoints MediumMesh::face_points(const Cell& cell, int face,
                                               std::span<const double> first,
                                               std::span<const double> second) const {
  const int axis = face / 2;
  const std::array end{static_cast<double>(face % 2)};
  std::array<std::span<const double>, 3> locals;
  locals[axis] = end;
  locals[axes_along_face(axis)[0]] = first;
  locals[axes_along_face(axis)[1]] = second;
  const ElementMap map = map_.element(cell, locals[0], locals[1]);
  FacePoints points{map.points(locals[2]), {}};
  for (const double s : locals[2]) {
    for (const Column& column : map.columns)
      points.area_vectors.push_back(map.area_vector(axis, column, s));
  }
  return points;
}

ContactSamples MediumMesh::contact(const Topology& topology, const Contact& contact) const {
  // The geometry is that of one side for both: the fine one, or else the first.
  const int shaping = contact.coarse_side == 0 || contact.element[0] == Contact::kNone ? 1 : 0;
  bool uniform = map_.is_box(topology.cells[contact.element[shaping]]);
  for (const int element : contact.element) {
    uniform = uniform && (element == Contact::kNone || is_uniform(topology.cells[element]));
  }
  const std::vector<double> nodes = uniform ? std::vector{0.5} : sbp_.nodes;
  ContactSamples samples;
  for (int side = 0; side < 2; ++side) {
    if (contact.element[side] == Contact::kNone) continue;
    const Cell& cell = topology.cells[contact.element[side]];
    if (side != shaping && is_uniform(cell)) {
      samples.media[side].assign(nodes.size() * nodes.size(), central_medium(cell));
      continue;
    }
    std::array locals{nodes, nodes};
    for (int along = 0; along < 2 && side == contact.coarse_side; ++along) {
      for (double& x : locals[along]) x = (x + (contact.quarter >> along & 1)) / 2;
    }
    FacePoints points = face_points(cell, contact.face(side), locals[0], locals[1]);
    samples.media[side] = media_at(cell, points.positions);
    if (side == shaping) samples.area_vectors = std::move(points.area_vectors);
  }
  if (contact.is_boundary()) samples.media[1 - shaping] = samples.media[shaping];
  return samples;
}

}  // namespace tremula
