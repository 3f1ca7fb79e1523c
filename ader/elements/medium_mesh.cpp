#include "ader/elements/medium_mesh.hpp"

#include <algorithm>
#include <stdexcept>

#include "ader/elements/coastal_media.hpp"
#include "amr/meshing/footprint.hpp"
#include "physics/media/porous.hpp"

namespace tremula {
namespace {

constexpr int kPointsAcross = 2;
constexpr int kPointsUp = 4;
/// In h / ((P + 1) (P + 2)). From about 1 on, the penalty would outrun the drag.
constexpr double kSkinOfPores = 0.25;

Medium stiffest(const std::vector<Medium>& media) {
  Medium most;
  for (const Medium& m : media)
    most = {{std::max(most.rho, m.rho), std::max(most.vp, m.vp), std::max(most.vs, m.vs)}};
  return most;
}

}  // namespace

MediumMesh::MediumMesh(Model model, BrickMap map, const Pml& pml, const Scheme& scheme,
                       Relaxation relaxation, DegreeRule degree_rule)
    : model_(std::move(model)),
      map_(std::move(map)),
      pml_(pml),
      seam_degree_(scheme.degree),
      relaxation_(std::move(relaxation)),
      degree_rule_(std::move(degree_rule)) {
  for (int degree = 1; degree <= kMaxDegree; ++degree)
    operators_.emplace_back(scheme.nodes, degree);
}

Degrees MediumMesh::degrees(const Cell& cell) const {
  if (!degree_rule_) return {seam_degree_, seam_degree_};
  if (const auto found = degrees_.find(cell); found != degrees_.end()) return found->second;
  const Degrees chosen = degree_rule_(*this, cell);
  if (chosen.horizontal < kLeastDegrees.horizontal || chosen.vertical < kLeastDegrees.vertical ||
      chosen.highest() > kMaxDegree)
    throw std::logic_error("the rule for the degrees chose one that has no kernels");
  return degrees_[cell] = chosen;
}

Degrees MediumMesh::mortar_degrees(const Topology& topology, const Contact& contact) const {
  Degrees highest;
  for (const int element : contact.element) {
    if (element == Contact::kNone) continue;
    const Degrees own = degrees(topology.cells[element]);
    highest = {std::max(highest.horizontal, own.horizontal),
               std::max(highest.vertical, own.vertical)};
  }
  return highest;
}

Filling MediumMesh::filling(const Cell& cell) const {
  const int layer = layer_in(model_, map_, cell);
  Filling found{.index = layer, .loss = model_.layers[layer].loss};
  const std::optional<int> row = map_.warped_row(cell);
  if (!row && !(model_.coast && layer == 0)) return found;
  if (const auto kept = fillings_.find(cell); kept != fillings_.end()) return kept->second;
  if (row) {
    found = WarpedCell(model_, map_, cell, *row).filling();
    // The warp's own level decides where pores flow, so that no split changes a cell's fields.
    const Cell whole = cell.ancestor(map_.layout().warp.level);
    const Filling around = whole == cell ? found : filling(whole);
    if (has_pores(layer_of(around).physics) && !around.is_cut)
      found = around;
    else
      found.is_undrained = has_pores(layer_of(found).physics);
  } else {
    const Interval water = water_in(model_, map_, cell);
    found.is_dry = water.high == 0;
    found.is_cut = water.high > 0 && water != Interval{1, 1};
  }
  return fillings_[cell] = found;
}

const Layer& MediumMesh::layer_of(const Filling& filling) const {
  return filling.is_basin ? model_.basins[filling.index].fill : model_.layers[filling.index];
}

const Layer& MediumMesh::layer(const Cell& cell) const { return layer_of(filling(cell)); }

const MediumMesh::Means& MediumMesh::means(const Cell& cell) const {
  if (const auto found = means_.find(cell); found != means_.end()) return found->second;
  const auto [horizontal, vertical] = basis(cell);
  std::vector<Medium> media;
  if (const std::optional<int> row = map_.warped_row(cell)) {
    media = WarpedCell(model_, map_, cell, *row)
                .mean_media(horizontal, vertical, filling(cell).is_anisotropic);
    for (Medium& medium : media) medium = relaxation_.unrelaxed(medium);
  } else {
    media = media_at(cell, node_positions(cell));
    const std::vector<double> shares = water_at_nodes(model_, map_, cell, horizontal);
    for (std::size_t node = 0; node < media.size(); ++node)
      media[node].rho *= shares[node % shares.size()];
  }
  Means result{{}, std::ranges::max(media, {}, &Medium::fastest), {}};
  if (filling(cell).is_anisotropic) {
    // The bound is isotropic, with each node's fastest P wave.
    for (Medium& m : media) {
      result.stiffnesses.push_back(std::move(m.anisotropy));
      m.physics = Physics::kSolid;
    }
    result.bound = std::ranges::max(media, {}, &Medium::fastest);
  }
  const double rho = std::ranges::min(media, {}, &Medium::rho).rho;
  result.bound.rho = rho;
  result.bound.vp = std::sqrt(std::ranges::max(media, {}, &Medium::p_modulus).p_modulus() / rho);
  result.bound.vs = std::sqrt(std::ranges::max(media, {}, &Medium::mu).mu() / rho);
  for (const Medium& m : media) {
    const std::array values{m.rho, m.vp, m.vs, m.inverse_qp, m.inverse_qs, m.kosloff};
    std::ranges::transform(values, result.nodes.emplace_back().begin(),
                           [](double value) { return static_cast<float>(value); });
  }
  return means_[cell] = std::move(result);
}

ElementKind MediumMesh::kind(const Cell& cell) const {
  unsigned soaked = 0;
  for (int axis = 0; axis < 3; ++axis) soaked |= pml_.sponge[axis] > 0 ? 1U << axis : 0;
  const Loss loss = filling(cell).loss;
  return {filling(cell).is_anisotropic ? Physics::kAnisotropic : physics(cell),
          loss,
          loss == Loss::kConstantQ ? relaxation_.count() : 0,
          map_.is_box(cell),
          soaked != 0 && (soaked & damped_axes(cell)) != 0,
          degrees(cell),
          map_.is_bent(cell)};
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
  const auto [x, y, z] = point;
  Vec3 meshed = point;
  // A point in shallow water keeps its place between the floor and the surface.
  if (model_.coast && model_.stratum_at(point) == 0) {
    const Interval layer{model_.layers[1].top(x, y), model_.layers[0].top(x, y)};
    meshed[2] = layer.at((z - layer.low) / (model_.coast->sea_level - layer.low));
  }
  Vec3 brick = map_.locate(meshed);
  if (!model_.has_pml(kTopFace) && z >= model_.surface(x, y))
    brick[2] = model_.coast ? map_.layer_in_trees(model_.stratum_at(point)).high : map_.trees()[2];
  return brick;
}

/// An absorbing layer is matched only if the medium is constant along its damped axes.
std::vector<Vec3> MediumMesh::within_core(const Cell& cell, std::vector<Vec3> positions) const {
  const BrickLayout& layout = map_.layout();
  const unsigned damped = damped_axes(cell);
  for (Vec3& p : positions) {
    p[2] -= layout.tilt(p[0], p[1]);
    for (int axis = 0; axis < 3; ++axis) {
      if ((damped >> axis & 1) != 0)
        p[axis] = std::clamp(p[axis], layout.core[axis].low, layout.core[axis].high);
    }
    p[2] += layout.tilt(p[0], p[1]);
  }
  return positions;
}

std::vector<Vec3> MediumMesh::node_positions(const Cell& cell) const {
  const auto [horizontal, vertical] = basis(cell);
  return map_.element(cell, horizontal.nodes, horizontal.nodes).points(vertical.nodes);
}

std::vector<Medium> MediumMesh::media_at(const Cell& cell, std::span<const Vec3> positions) const {
  const Filling own = filling(cell);
  const Layer& material = layer(cell);
  const auto at = [&](const Vec3& p) {
    Medium medium = own.is_basin ? material.medium(p, model_.ground(p[0], p[1]) - p[2])
                                 : model_.layer_medium(own.index, p);
    if (own.is_dry) medium.rho *= kDryShare;
    return relaxation_.unrelaxed(own.is_undrained ? undrained(medium) : medium);
  };
  if (material.uniform) {
    const Box& domain = model_.domain;
    return std::vector(positions.size(), at({domain[0].low, domain[1].low, 0}));
  }
  std::vector<Medium> media;
  media.reserve(positions.size());
  for (const Vec3& p : within_core(cell, {positions.begin(), positions.end()}))
    media.push_back(at(p));
  return media;
}

/// Where a jump crosses a node's share of the element, its density is the mean over that share, and
/// its moduli are the harmonic means. Each part's loss counts by its compliance.
const MediumMesh::Averaged& MediumMesh::averaged(const Cell& cell) const {
  if (const auto found = averaged_.find(cell); found != averaged_.end()) return found->second;
  std::vector<Medium> media = media_at(cell, node_positions(cell));
  Averaged result;
  const Layer& own = layer(cell);
  const auto [horizontal, vertical] = basis(cell);
  const std::vector<double> across = horizontal.points_in_shares(kPointsAcross);
  const std::vector<Vec3> points = within_core(
      cell, map_.element(cell, across, across).points(vertical.points_in_shares(kPointsUp)));
  std::vector<double> tops;
  for (std::size_t i = 0; i < across.size() * across.size(); ++i)
    tops.push_back(model_.layers[0].top(points[i][0], points[i][1]));
  const auto depth = [&](std::size_t i) { return tops[i % tops.size()] - points[i][2]; };
  std::vector<std::vector<std::size_t>> shares(media.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::size_t plane = i / tops.size() / kPointsUp;
    const std::size_t row = i % tops.size() / across.size() / kPointsAcross;
    shares[(plane * horizontal.size + row) * horizontal.size + i % across.size() / kPointsAcross]
        .push_back(i);
  }
  for (std::size_t node = 0; node < media.size(); ++node) {
    const auto region = [&](std::size_t i) { return own.region(points[i], depth(i)); };
    if (std::ranges::count(shares[node], region(shares[node][0]), region) ==
        std::ssize(shares[node]))
      continue;
    std::array<double, 6> means{};  // of rho, the P and S compliances, and the losses
    for (const std::size_t i : shares[node]) {
      const Medium m = own.medium(points[i], depth(i));
      const std::array values{m.rho,
                              1 / m.p_modulus(),
                              1 / m.mu(),
                              m.inverse_qp / m.p_modulus(),
                              m.inverse_qs / m.mu(),
                              m.rho * m.kosloff};
      for (int c = 0; c < 6; ++c) means[c] += values[c] / static_cast<double>(shares[node].size());
    }
    media[node] = relaxation_.unrelaxed(
        {{means[0], 1 / std::sqrt(means[0] * means[1]), 1 / std::sqrt(means[0] * means[2])},
         Physics::kSolid,
         means[3] / means[1],
         means[4] / means[2],
         means[5] / means[0]});
    result.nodes.emplace_back(node, media[node]);
  }
  result.stiffest = stiffest(media);
  return averaged_[cell] = std::move(result);
}

ElementSamples MediumMesh::element(const Cell& cell) const {
  const auto [horizontal, vertical] = basis(cell);
  ElementSamples samples{map_.element(cell, horizontal.nodes, horizontal.nodes), {}};
  samples.media =
      media_at(cell, is_uniform(cell) ? std::vector<Vec3>(1) : samples.map.points(vertical.nodes));
  for (std::size_t node = 0; is_cut(cell) && node < samples.media.size(); ++node) {
    Medium& m = samples.media[node];
    const std::array<float, 6>& mean = means(cell).nodes[node];
    std::tie(m.rho, m.vp, m.vs, m.inverse_qp, m.inverse_qs, m.kosloff) = std::tuple_cat(mean);
    if (means(cell).stiffnesses.empty()) continue;
    m.physics = Physics::kAnisotropic;
    m.anisotropy = means(cell).stiffnesses[node];
  }
  if (!may_jump(cell)) return samples;
  for (const auto& [node, medium] : averaged(cell).nodes) samples.media[node] = medium;
  return samples;
}

std::vector<double> MediumMesh::volumes(const Cell& cell) const {
  const ElementBasis own = basis(cell);
  const std::vector<MapPoint> points =
      map_.element(cell, own[0].nodes, own[1].nodes).metrics(own[2].nodes);
  std::vector<double> weights = own.volume_weights();
  for (std::size_t node = 0; node < weights.size(); ++node) weights[node] *= points[node].jacobian;
  return weights;
}

std::vector<std::array<Vec3, 3>> MediumMesh::flow_gradients(const Cell& cell) const {
  const std::vector<Vec3> points = node_positions(cell);
  std::vector<std::array<Vec3, 3>> gradients(points.size());
  for (int j = 0; j < 3; ++j) {
    const double step = 1e-5 * map_.reference_box(cell)[j].length();
    for (const double sign : {-1.0, 1.0}) {
      std::vector<Vec3> moved = points;
      for (Vec3& point : moved) point[j] += sign * step;
      const std::vector<Medium> media = media_at(cell, moved);
      for (std::size_t node = 0; node < points.size(); ++node) {
        for (int i = 0; i < 3; ++i)
          gradients[node][i][j] += sign * media[node].flow[i] / (2 * step);
      }
    }
  }
  return gradients;
}

Vec3 MediumMesh::centre(const Cell& cell) const {
  const std::array middle{0.5};
  return map_.element(cell, middle, middle).points(middle)[0];
}

Medium MediumMesh::central_medium(const Cell& cell) const {
  return media_at(cell, std::vector<Vec3>{is_uniform(cell) ? Vec3{} : centre(cell)})[0];
}

std::optional<int> MediumMesh::fault_on(const Topology& topology, const Contact& contact) const {
  const std::vector<Sway>& sways = map_.layout().sways;
  for (int f = 0; f < std::ssize(sways) && !contact.is_boundary(); ++f) {
    const auto is_on = [&](int element) {
      const Cell& cell = topology.cells[element];
      return sways[f].covers(map_.reference_box(cell)) && layer(cell).physics == Physics::kSolid;
    };
    if (contact.axis == sways[f].axis && std::ranges::all_of(contact.element, is_on)) return f;
  }
  return std::nullopt;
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
  FacePoints points;
  for (const MapPoint& point : map_.element(cell, locals[0], locals[1]).metrics(locals[2])) {
    points.positions.push_back(point.position);
    points.area_vectors.push_back(point.areas[axis]);
  }
  return points;
}

FacePart MediumMesh::part_of_face(const Topology& topology, const Contact& contact,
                                  int side) const {
  FacePart part = kWholeFace;
  for (int along = 0; along < 2 && contact.is_coarse(side); ++along) {
    const double low = (contact.quarter >> along & 1) / 2.0;
    part[along] = {low, low + 0.5};
  }
  if (!contact.is_overlap()) return part;
  const Box own = map_.reference_box(topology.cells[contact.element[side]]);
  const Box other = map_.reference_box(topology.cells[contact.element[1 - side]]);
  for (int axis = 0; axis < 2; ++axis) {
    const auto local = [&](double x) {
      return std::clamp((x - own[axis].low) / own[axis].length(), 0.0, 1.0);
    };
    part[axis] = {local(other[axis].low), local(other[axis].high)};
  }
  return part;
}

/// Where the drag is stiff, the pressure diffuses into a layer far thinner than the nodes' spacing.
/// With the impedance of inviscid pores a face would drain all of that spacing. An impedance only
/// weights the jumps, so the flux stays consistent.
void MediumMesh::add_skin(const Cell& cell, int axis, std::vector<Medium>& media) const {
  if (!media[0].pores) return;
  constexpr std::array kProbes{0.0, 0.5, 1.0};
  const ElementMap shape = map_.element(cell, kProbes, kProbes);
  const Vec3 edges{shape.width_x, shape.width_y,
                   std::ranges::min(shape.columns, {}, &Column::height).height};
  const int degree = degrees(cell).along(axis);
  for (Medium& medium : media) {
    Pores pores = *medium.pores;
    pores.skin = kSkinOfPores * edges[axis] / ((degree + 1) * (degree + 2));
    medium.pores = std::make_shared<const Pores>(pores);
  }
}

ContactSamples MediumMesh::contact(const Topology& topology, const Contact& contact) const {
  // The geometry is that of one side for both: the fine one, or else the first.
  const int shaping = contact.coarse_side == 0 || contact.element[0] == Contact::kNone ? 1 : 0;
  bool uniform = map_.is_box(topology.cells[contact.element[shaping]]);
  for (const int element : contact.element) {
    uniform = uniform && (element == Contact::kNone || is_uniform(topology.cells[element]));
  }
  const Degrees mortar = mortar_degrees(topology, contact);
  std::array<std::vector<double>, 2> nodes;
  for (int along = 0; along < 2; ++along)
    nodes[along] =
        uniform ? std::vector{0.5} : basis(mortar)[axes_along_face(contact.axis)[along]].nodes;
  ContactSamples samples;
  samples.nodes = mortar.face_nodes(contact.axis);
  for (int side = 0; side < 2; ++side) {
    if (contact.element[side] == Contact::kNone) continue;
    const Cell& cell = topology.cells[contact.element[side]];
    if (side != shaping && is_uniform(cell)) {
      samples.media[side].assign(nodes[0].size() * nodes[1].size(), central_medium(cell));
      add_skin(cell, contact.axis, samples.media[side]);
      continue;
    }
    std::array locals = nodes;
    const FacePart part = part_of_face(topology, contact, side);
    for (int along = 0; along < 2; ++along) {
      for (double& x : locals[along]) x = part[along].low + part[along].length() * x;
    }
    FacePoints points = face_points(cell, contact.face(side), locals[0], locals[1]);
    // A soft impedance on a face would make the penalty stiff for any hard node behind it.
    samples.media[side] = is_cut(cell) ? std::vector(points.positions.size(), bounding_medium(cell))
                          : may_jump(cell)
                              ? std::vector(points.positions.size(), averaged(cell).stiffest)
                              : media_at(cell, points.positions);
    add_skin(cell, contact.axis, samples.media[side]);
    if (side == shaping) samples.area_vectors = std::move(points.area_vectors);
  }
  const auto [first, second] = part_of_face(topology, contact, shaping);
  for (Vec3& area : samples.area_vectors) area = scaled(first.length() * second.length(), area);
  if (contact.is_boundary()) samples.media[1 - shaping] = samples.media[shaping];
  return samples;
}

}  // namespace tremula
