#include "io/model/fault_builder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kLatticeOnFault = 48;
constexpr int kIterationsUnderTerrain = 30;
/// Of the fault's length, by which a station may miss it.
constexpr double kSlackOfStation = 0.005;

[[noreturn]] void refuse_fault(const FaultSpec& spec, const std::string& cause) {
  throw InputError(fmt::format("{}: {}", spec.where, cause));
}

/// The plane passes through the trace at the mean height of the ground along it.
Surface surface_of_fault(const FaultSpec& spec, const Fault& fault) {
  const int axis = fault.axis;
  double height = 0;
  for (int i = 0; i <= kLatticeOnFault; ++i) {
    const double along = fault.length * i / kLatticeOnFault;
    height += fault.surface(fault.start[0] + along * fault.strike[0],
                            fault.start[1] + along * fault.strike[1]) /
              (kLatticeOnFault + 1);
  }
  if (fault.dip == 90 && fault.strike[axis] == 0 && !spec.offset.function &&
      spec.offset.constant == 0)
    return Surface(fault.start[axis]);
  const double cotangent = fault.dip == 90 ? 0 : 1 / std::tan(fault.dip * std::numbers::pi / 180);
  const Vec3 right{fault.strike[1], -fault.strike[0], 0};
  return Surface([=, offset = spec.offset](double along_axis, double z) {
    Vec3 point{along_axis, along_axis, z};
    point[axis] = fault.start[axis] + ((height - z) * cotangent -
                                       (along_axis - fault.start[1 - axis]) * right[1 - axis]) /
                                          right[axis];
    return point[axis] +
           (offset.function ? offset.function(fault.place_of(point)) : offset.constant) /
               right[axis];
  });
}

/// The point that lies so far along the strike, and so deep.
Vec3 point_on(const Fault& fault, double along, double depth) {
  const int other = 1 - fault.axis;
  Vec3 point{fault.start[0], fault.start[1], 0};
  for (int i = 0; i < kIterationsUnderTerrain; ++i) {
    const FaultPlace place = fault.place_of(point);
    point = fault.point_at(point[other] + (along - place.along) * fault.strike[other],
                           point[2] + place.depth - depth);
  }
  return point;
}

std::vector<Vec3> points_over(const Fault& fault) {
  std::vector<Vec3> points;
  for_lattice({Interval{0, fault.length}, fault.depths, {}}, kLatticeOnFault,
              [&](double along, double depth) { points.push_back(point_on(fault, along, depth)); });
  return points;
}

void require_suitable_ground(const FaultSpec& spec, const Fault& fault,
                             const std::vector<Vec3>& points, const Model& model) {
  const double margin = 1e-9 * fault.length;
  for (const Vec3& p : points) {
    for (int face = 0; face < kTopFace; ++face) {
      const Interval& room = model.domain[face / 2];
      const double beyond = face % 2 == 0 ? room.low - p[face / 2] : p[face / 2] - room.high;
      const bool is_wall = face / 2 == fault.axis && !model.has_pml(face);
      if (beyond > (is_wall ? -margin : margin) && (!model.has_pml(face) || beyond > fault.length))
        refuse_fault(spec, fmt::format("reaches ({:.6g}), outside the domain", fmt::join(p, ", ")));
    }
    const int layer = std::max(model.layer_at(p), model.ground_layer());
    if (model.layers[layer].physics != Physics::kSolid)
      refuse_fault(spec, fmt::format("passes through {}, which is no isotropic solid",
                                     model.name_of(layer)));
    const FaultPoint point =
        fault.point_with(fault.values_at(fault.place_of(p)), fault.normal_at(p));
    if (point.normal_stress() < -1e-6 * norm(point.prestress))
      refuse_fault(spec,
                   fmt::format("is in tension at ({:.6g}); `stress` is negative in compression",
                               fmt::join(p, ", ")));
  }
  if (fault.across.is_level()) return;
  const bool is_plain =
      model.basins.empty() && std::ranges::all_of(model.layers, [](const Layer& own) {
        return own.physics == Physics::kSolid && own.loss != Loss::kKosloff && !own.is_absent;
      });
  if (!is_plain || model.is_periodic(0) || model.is_periodic(1))
    refuse_fault(spec,
                 "bends the mesh, since it is not flat, vertical and along x or y. That needs "
                 "isotropic solid layers, no basins, and no periodic sides");
}

void require_apart(const FaultSpec& spec, const Fault& fault, const std::vector<Vec3>& points,
                   const Fault& other) {
  const bool are_plain = fault.across.is_level() && other.across.is_level();
  if (fault.axis != other.axis && !are_plain)
    refuse_fault(spec, fmt::format("strikes nearer to another axis than {} does, and one of them "
                                   "bends the mesh",
                                   other.name));
  Interval gaps{kHuge, -kHuge};
  for (const Vec3& p : points) {
    FaultPlace place = other.place_of(other.point_at(p[1 - other.axis], p[2]));
    const double margin = 1e-6 * other.length;
    if (!other.holds(place) || place.along < margin || place.along > other.length - margin ||
        !Interval{other.depths.low + margin, other.depths.high - margin}.contains(place.depth))
      continue;
    const double gap = p[other.axis] - place.position[other.axis];
    gaps = {std::min(gaps.low, gap), std::max(gaps.high, gap)};
  }
  if (gaps.contains(0)) refuse_fault(spec, fmt::format("meets or crosses {}", other.name));
}

FaultStation station_on(const Fault& fault, const FaultSpec::Station& station) {
  const std::vector<double>& given = station.position;
  Vec3 point = point_on(fault, given[0], given[1]);
  double miss = 0;
  if (given.size() == 3) {
    point = fault.point_at(given[1 - fault.axis], given[2]);
    miss = std::abs(point[fault.axis] - given[fault.axis]);
  }
  const FaultPlace place = fault.place_of(point);
  const Vec3 nearest = point_on(fault, std::clamp(place.along, 0.0, fault.length),
                                std::clamp(place.depth, fault.depths.low, fault.depths.high));
  miss = std::hypot(miss, distance(point, nearest));
  if (miss > kSlackOfStation * fault.length)
    throw InputError(fmt::format("{}: lies {:.4g} m off the fault, which passes through ({:.6g})",
                                 station.where, miss, fmt::join(nearest, ", ")));
  return {station.name, distance(point, nearest) < 1e-9 * fault.length ? point : nearest};
}

}  // namespace

void add_faults(const std::vector<FaultSpec>& specs, Model& model) {
  for (const FaultSpec& spec : specs) {
    if (model.lead > 0)
      refuse_fault(spec, "would start to slip before time 0, since a source starts then");
    Fault fault = spec.fault;
    fault.axis = std::abs(fault.strike[0]) >= std::abs(fault.strike[1]) ? 1 : 0;
    fault.surface = model.layers[model.ground_layer()].top;
    fault.across = surface_of_fault(spec, fault);
    const std::vector<Vec3> points = points_over(fault);
    for (int axis = 0; axis < 3; ++axis) {
      const auto [low, high] =
          std::ranges::minmax(points, {}, [&](const Vec3& p) { return p[axis]; });
      fault.bounds[axis] = {low[axis], high[axis]};
    }
    require_suitable_ground(spec, fault, points, model);
    for (const Fault& other : model.faults) require_apart(spec, fault, points, other);
    for (const FaultSpec::Station& station : spec.stations)
      fault.stations.push_back(station_on(fault, station));
    model.faults.push_back(std::move(fault));
  }
}

}  // namespace tremula
