#include "planning/sharp_contrast.hpp"

#include <algorithm>
#include <cmath>

#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kLeastSharpRatio = 1.5;
/// Lines are sampled at equal travel times, so many in a tenth of the period.
constexpr std::size_t kProbesInJump = 4;
/// The change of the logarithm beside a jump, over its own. A power of the depth has over 0.4.
constexpr double kMostChangeBeside = 0.3;
constexpr double kMostProbesOnLine = 5000;
constexpr int kProbedColumns = 24;
constexpr std::size_t kMostProbedReceivers = 200;
/// Lines along the surface find walls: so many along each axis, at these parts of the depth.
constexpr int kProbedRows = 7;
constexpr std::array kDepthsOfRows{0.005, 0.05, 0.3, 0.7};

class ContrastSearch {
 public:
  ContrastSearch(const Model& model, double period)
      : model_(model), time_step_(period / 10 / kProbesInJump) {}

  const std::optional<SharpContrast>& sharpest() const { return sharpest_; }

  void down_from(double x, double y) {
    const double top = model_.surface(x, y);
    walk(top - model_.domain[2].low, [&](double depth) { return Vec3{x, y, top - depth}; });
  }

  void along(int axis, double across, double part_of_depth) {
    walk(model_.domain[axis].length(), [&](double way) {
      Vec3 p{across, across, 0};
      p[axis] = model_.domain[axis].low + way;
      p[2] = std::lerp(model_.surface(p[0], p[1]), model_.domain[2].low, part_of_depth);
      return p;
    });
  }

 private:
  struct Probe {
    Vec3 position;
    double speed;
  };

  template <class PointAt>
  void walk(double length, const PointAt& point_at) {
    std::vector<Probe> probes;  // since the last seam
    const Layer* body = nullptr;
    const double least_step = length / kMostProbesOnLine;
    for (double way = 0; way < length;) {
      const Vec3 p = point_at(way);
      const int layer = model_.layer_at(p);
      const Layer& own = model_.layers[layer];
      const Basin* basin = own.physics == Physics::kSolid ? model_.basin_at(p) : nullptr;
      if (const Layer* here = basin != nullptr ? &basin->fill : &own; here != body) {
        probes.clear();
        body = here;
      }
      probes.push_back({p, model_.medium(layer, p).slowest()});
      if (std::optional<SharpContrast> jump = stronger_jump_before_end(probes)) {
        jump->body = basin == nullptr ? model_.name_of(layer) : name_of(*basin);
        jump->is_in_fluid = is_fluid(body->physics);
        ratio_ = jump->speeds.high / jump->speeds.low;
        sharpest_ = std::move(jump);
      }
      way += std::max(least_step, time_step_ * probes.back().speed);
    }
  }

  /// Layers that pinch out come first among the basins, and keep their names.
  std::string name_of(const Basin& basin) const {
    return basin.fill.name.empty() ? "a basin" : basin.fill.name;
  }

  /// In the middle one of the last three stretches of any length.
  std::optional<SharpContrast> stronger_jump_before_end(const std::vector<Probe>& probes) const {
    for (std::size_t width = 1; width <= kProbesInJump && 3 * width < probes.size(); ++width) {
      const auto probe = [&](std::size_t i) { return probes[probes.size() - 1 - i * width]; };
      const auto ratio = [&](std::size_t i) {
        return std::max(probe(i).speed / probe(i + 1).speed, probe(i + 1).speed / probe(i).speed);
      };
      if (ratio(1) <= ratio_ ||
          std::max(ratio(0), ratio(2)) > std::pow(ratio(1), kMostChangeBeside))
        continue;
      SharpContrast jump;
      for (int axis = 0; axis < 3; ++axis)
        jump.position[axis] = (probe(1).position[axis] + probe(2).position[axis]) / 2;
      jump.speeds = {std::min(probe(1).speed, probe(2).speed),
                     std::max(probe(1).speed, probe(2).speed)};
      return jump;
    }
    return std::nullopt;
  }

  const Model& model_;
  double time_step_;
  double ratio_ = kLeastSharpRatio;  ///< to be beaten
  std::optional<SharpContrast> sharpest_;
};

}  // namespace

std::optional<SharpContrast> sharpest_contrast(const Model& model, double shortest_period) {
  if (std::ranges::all_of(model.layers, &Layer::uniform) &&
      std::ranges::all_of(model.basins, [](const Basin& basin) { return basin.fill.uniform; }))
    return std::nullopt;
  ContrastSearch search(model, shortest_period);
  try {
    const std::vector<Receiver>& receivers = model.receivers;
    for (std::size_t r = 0; r < receivers.size(); r += 1 + receivers.size() / kMostProbedReceivers)
      search.down_from(receivers[r].position[0], receivers[r].position[1]);
    for_lattice(model.domain, kProbedColumns, [&](double x, double y) { search.down_from(x, y); });
    for (int row = 0; row < 2 * kProbedRows; ++row) {
      const int axis = row / kProbedRows;
      for (const double depth : kDepthsOfRows)
        search.along(axis, model.domain[1 - axis].at((row % kProbedRows + 0.5) / kProbedRows),
                     depth);
    }
  } catch (const InputError&) {
    // An impossible medium is refused where a node needs it, and not for the sake of a note.
    return search.sharpest();
  }
  return search.sharpest();
}

}  // namespace tremula
