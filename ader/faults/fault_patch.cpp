#include "ader/faults/fault_patch.hpp"

#include <numeric>

#include "support/bytes.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

/// Along each axis of a node's share of the face: to find a jump in a parameter, and to average it.
constexpr int kProbesForJump = 3;
constexpr int kPointsForMean = 16;

Vec3 shear_of(const Vec3& traction, const Vec3& normal) {
  return difference(traction, scaled(dot(traction, normal), normal));
}

FaultNode node_with(const Fault& fault, const FaultValues& values, const Vec3& position,
                    const Vec3& area) {
  FaultNode node{fault.holds(fault.place_of(position)),
                 position,
                 norm(area),
                 fault.point_with(values, scaled(1 / norm(area), area)),
                 {}};
  node.history.traction = node.point.prestress;
  node.history.state =
      node.point.friction.initial_state(node.point.shear_stress(), node.point.normal_stress());
  return node;
}

/// A parameter that jumps within a node's share of the face takes its mean there. Otherwise the
/// edge of a patch would move by up to half of the nodes' spacing, and every arrival with it.
FaultValues values_in_share(const MediumMesh& mesh, const Fault& fault, const Cell& cell,
                            const std::array<Interval, 2>& share, const Vec3& node) {
  const auto values_on = [&](int count, double margin) {
    std::array<std::vector<double>, 2> locals;
    for (int i = 0; i < 2 * count; ++i)
      locals[i / count].push_back(
          share[i / count].at(std::lerp(margin, 1 - margin, i % count / (count - 1.0))));
    std::vector<FaultValues> all;
    for (const Vec3& p : mesh.face_points(cell, 2 * fault.axis + 1, locals[0], locals[1]).positions)
      all.push_back(fault.values_at(fault.place_of(p)));
    return all;
  };
  FaultValues values = fault.values_at(fault.place_of(node));
  const std::vector<FaultValues> probes = values_on(kProbesForJump, 1e-3);
  std::vector<FaultValues> fine;
  for (int p = 0; p < kFaultParameters; ++p) {
    // The probes of a jump take just two values.
    const auto own = [p](const FaultValues& v) { return v[p]; };
    const auto [least, most] = std::ranges::minmax(probes, {}, own);
    const auto is_extreme = [p, low = least[p], high = most[p]](const FaultValues& v) {
      return std::min(v[p] - low, high - v[p]) < 0.2 * (high - low);
    };
    if (p == kForcedTime || p == kRake || !std::ranges::all_of(probes, is_extreme)) continue;
    if (fine.empty()) fine = values_on(kPointsForMean, 0.5 / kPointsForMean);
    values[p] = std::transform_reduce(fine.begin(), fine.end(), 0.0, std::plus(), own) /
                static_cast<double>(fine.size());
  }
  return values;
}

StationNode::Row row_of(const FaultNode& node, const Vec3& slip) {
  const FaultPoint& point = node.point;
  const Vec3& traction = node.history.traction;
  return {norm(slip),
          norm(node.history.velocity),
          norm(shear_of(traction, point.normal)),
          -dot(traction, point.normal),
          dot(slip, point.strike),
          dot(slip, point.up_dip),
          node.history.state.value};
}

}  // namespace

void FaultNode::step(const Vec3& change, double eta, const Interval& time) {
  const double middle = time.at(0.5);
  const double load = point.load == Vec3{} ? 0 : point.share_of_load(middle);
  Vec3& traction = history.traction;
  for (int c = 0; c < 3; ++c) traction[c] = point.prestress[c] + load * point.load[c] + change[c];
  if (!is_free) return;
  const Vec3 shear = shear_of(traction, point.normal);
  const double trial = norm(shear);
  const double before = history.state.rate;
  // The fault does not open, and in tension it has only its cohesion.
  point.friction.step(history.state, trial, std::max(0.0, -dot(traction, point.normal)), eta,
                      middle, time.length());
  const double rate = history.state.rate;
  history.velocity = scaled(rate > 0 ? rate / trial : 0, shear);
  if (rate == 0) return;
  for (int c = 0; c < 3; ++c) {
    traction[c] -= eta * history.velocity[c];
    history.slip[c] += time.length() * history.velocity[c];
  }
  history.path += time.length() * rate;
  history.peak_rate = std::max(history.peak_rate, rate);
  if (rate <= kRateOfRupture) return;
  if (history.rupture_time < 0)
    history.rupture_time =
        std::max(0.0, middle - time.length() * (rate - kRateOfRupture) / (rate - before));
  if (history.breakdown_time < 0 && history.path >= point.friction.breakdown_slip())
    history.breakdown_time = time.high - (history.path - point.friction.breakdown_slip()) / rate;
}

FaultPatch::FaultPatch(const MediumMesh& mesh, int fault, const Cell& cell,
                       const FaultSampling& sampling)
    : fault_(fault), cell_(cell), sampling_(sampling), rigidity_(mesh.central_medium(cell).mu()) {
  const Fault& own = mesh.model().faults[fault];
  const SbpOperator& sbp = mesh.sbp(mesh.seam_degree());
  const auto [positions, areas] = mesh.face_points(cell, 2 * own.axis + 1, sbp.nodes, sbp.nodes);
  std::vector<double> edges(sbp.size + 1);
  std::partial_sum(sbp.weights.begin(), sbp.weights.end(), edges.begin() + 1);
  for (int node = 0; node < sbp.size * sbp.size; ++node) {
    const auto [j, i] = std::div(node, sbp.size);
    const FaultValues values = values_in_share(
        mesh, own, cell, {{{edges[i], edges[i + 1]}, {edges[j], edges[j + 1]}}}, positions[node]);
    nodes_.push_back(node_with(own, values, positions[node],
                               scaled(sbp.weights[i] * sbp.weights[j], areas[node])));
  }
  place_stations(mesh);
}

void FaultPatch::place_stations(const MediumMesh& mesh) {
  const Fault& own = mesh.model().faults[fault_];
  const SbpOperator& sbp = mesh.sbp(mesh.seam_degree());
  const Box box = mesh.map().reference_box(cell_);
  for (int s = 0; s < std::ssize(own.stations); ++s) {
    const Vec3& position = own.stations[s].position;
    const Interval& along = box[1 - own.axis];
    if (std::abs(position[1 - own.axis] - along.at(0.5)) > along.length()) continue;
    // One on an edge belongs to the face that lies towards the fault's middle.
    Vec3 nudged = position;
    for (const int axis : {1 - own.axis, 2})
      nudged[axis] += std::copysign(1e-8 * own.length, own.bounds[axis].at(0.5) - position[axis]);
    const Vec3 brick = mesh.map().locate(own.point_at(nudged[1 - own.axis], nudged[2]));
    const std::array first{cell_.local_coordinate(1 - own.axis, brick[1 - own.axis])};
    const std::array second{
        cell_.local_coordinate(2, std::min(brick[2], mesh.map().trees()[2] - 1e-9))};
    if (std::floor(first[0]) != 0 || std::floor(second[0]) != 0) continue;
    const Vec3 area = mesh.face_points(cell_, 2 * own.axis + 1, first, second).area_vectors[0];
    const FaultNode node = node_with(own, own.values_at(own.place_of(position)), position, area);
    const StationNode::Row start = row_of(node, {});
    stations_.push_back(
        {s, tensor_product(sbp.basis(first[0]), sbp.basis(second[0])), node, 0, start, {start}});
  }
}

bool FaultPatch::is_breaking(double until) const {
  return std::ranges::any_of(nodes_, [&](const FaultNode& node) {
    const FaultPoint& point = node.point;
    const FaultNode::History& now = node.history;
    if (!node.is_free || now.path > fitted::kSlipBehindFront * point.friction.breakdown_slip())
      return false;
    return now.rupture_time >= 0 || point.friction.forced_time < until ||
           (norm(point.load) > 0 && time_ < point.load_duration) ||
           point.friction.nearness(now.state, norm(shear_of(now.traction, point.normal)),
                                   point.shear_stress(),
                                   point.normal_stress()) > fitted::kNearnessOfFront;
  });
}

void FaultPatch::step(std::span<const Vec3> changes, std::span<const double> etas,
                      const Interval& time) {
  if (time_ > time.at(0.5)) return;
  time_ = time.high;
  const SlipSample before = sums_;
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    FaultNode& node = nodes_[i];
    node.step(changes[i], etas[i], time);
    if (!node.is_free || node.history.state.rate == 0) continue;
    const FaultPoint& point = node.point;
    const Vec3 potency = scaled(node.area * time.length(), node.history.velocity);
    sums_.along_strike += dot(potency, point.strike);
    sums_.up_dip += dot(potency, point.up_dip);
    sums_.moment += rigidity_ * node.area * time.length() * node.history.state.rate;
    sums_.work_of_prestress += dot(potency, point.prestress) +
                               point.share_of_load(time.at(0.5)) * dot(potency, point.load);
    sums_.work_of_friction += dot(potency, node.history.traction);
  }
  for (double due = 0; (due = sampling_.of_slip * static_cast<double>(slip_samples_.size())) <=
                       time.high * (1 + 1e-12);) {
    SlipSample& sample = slip_samples_.emplace_back();
    for (const auto sum : {&SlipSample::along_strike, &SlipSample::up_dip, &SlipSample::moment,
                           &SlipSample::work_of_prestress, &SlipSample::work_of_friction})
      sample.*sum = std::lerp(before.*sum, sums_.*sum, (due - time.low) / time.length());
  }
  for (StationNode& station : stations_)
    step_station(station, changes,
                 etas[std::ranges::max_element(station.weights) - station.weights.begin()], time);
}

void FaultPatch::step_station(StationNode& station, std::span<const Vec3> changes, double eta,
                              const Interval& time) const {
  Vec3 change{};
  Vec3 slip{};
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const FaultNode::History& own = nodes_[i].history;
    for (int c = 0; c < 3; ++c) {
      change[c] += station.weights[i] * changes[i][c];
      slip[c] += station.weights[i] * (own.slip[c] - own.velocity[c] * time.length() / 2);
    }
  }
  station.node.step(change, eta, time);
  if (station.node.history.path == 0) slip = {};
  const StationNode::Row row = row_of(station.node, slip);
  const double middle = time.at(0.5);
  for (double due = 0;
       (due = sampling_.of_stations * static_cast<double>(station.samples.size())) <= middle;) {
    std::ranges::transform(station.last, row, station.samples.emplace_back().begin(),
                           [&](double earlier, double later) {
                             return std::lerp(
                                 earlier, later,
                                 (due - station.last_time) / (middle - station.last_time));
                           });
  }
  station.last = row;
  station.last_time = middle;
}

template <class Self, class Archive>
void FaultPatch::exchange(Self& self, Archive& archive) {
  archive(self.time_, self.sums_, self.slip_samples_);
  for (auto& node : self.nodes_) archive(node.history);
  for (auto& station : self.stations_)
    archive(station.node.history, station.last_time, station.last, station.samples);
}

std::string FaultPatch::pack() const {
  Packer packer;
  exchange(*this, packer);
  return std::move(packer.bytes);
}

void FaultPatch::unpack(std::string_view bytes) {
  Unpacker unpacker(bytes);
  exchange(*this, unpacker);
  if (!unpacker.is_done()) throw std::runtime_error("a fault's stored values do not fit its face");
}

}  // namespace tremula
