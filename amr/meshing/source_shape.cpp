#include "amr/meshing/source_shape.hpp"

#include <algorithm>

#include <map>

#include "amr/meshing/source_room.hpp"
#include "support/fitted.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::array kRadii{0.5, 0.65, 0.8, 1.0, 1.25, 1.5};  // in element widths, from degree 5
constexpr int kLowestOrder = 2;
constexpr int kHighestOrder = 11;
constexpr int kMostSplits = 7;
constexpr int kMostSplitsAtFloor = 2;

double nearest_receiver(const Model& model, const PointSource& source) {
  double nearest = kHuge;
  for (const Receiver& receiver : model.receivers) {
    // No shape serves a receiver that lies on the source.
    const double away = source.distance_to(receiver.position);
    if (away > 0) nearest = std::min(nearest, away);
  }
  return nearest;
}

/// The lowest accurate order, or none, for spans, speeds and distances rounded to a few percent.
/// The parts of a finite fault are many, and much alike.
using KnownOrders = std::map<std::array<long, 5>, int>;

class Shaper {
 public:
  Shaper(const PointSource& source, const Model& model, const Layout& layout, const BrickMap& map,
         const Sizing& sizing, const SourceBand& band, KnownOrders& known)
      : position_(source.position),
        extends_(source.extends),
        model_(model),
        brick_(layout.brick),
        map_(map),
        sizing_(sizing),
        band_(band),
        known_(known),
        receiver_(nearest_receiver(model, source)) {
    const double height = reference_height(model, layout.strata, position_);
    const auto seam = std::ranges::upper_bound(brick_.seams, height, {}, &Seam::reference);
    const std::size_t sheet = seam - brick_.seams.begin() - 1;
    layer_ = brick_.sheets[sheet].layer;
    sheet_height_ = std::ldexp(seam->reference - brick_.seams[sheet].reference,
                               -brick_.sheets[sheet].spare_levels);
    const BrickMap& deck = map.deck_at(map.layer_in_trees(layer_).low);
    const int base_level = deck.layout().base_level;
    for (int axis = 0; axis < 2; ++axis) {
      const Interval& core = deck.core_in_trees()[axis];
      const double middle = std::floor(std::ldexp(core.at(0.5), base_level));
      const auto line = [&](double i) {
        return deck.brick_to_space(axis, std::ldexp(i, -base_level));
      };
      sheet_width_ =
          std::max(sheet_width_, std::ldexp(line(middle + 1) - line(middle),
                                            base_level - brick_.sheets[sheet].wave_level()));
    }
    // Unlike an element's, the shape's error is linear in the short waves that leak from slow rock.
    Sizing cautious = sizing;
    cautious.grading /= 2;
    cautious.wave_sizes = [&](double speed, const Interval&) {
      return std::array{0.9 * speed * sizing.crossing_time, speed * sizing.crossing_time};
    };
    const Slab& around = layout.limits.slabs[sheet];
    const double lateral =
        sizing.stated.everywhere
            ? 1
            : std::min(1.0, model.layer_medium(model.layer_at(position_), position_).slowest() /
                                around.design_vs);
    speed_ = lateral * SizeProfile(layout.strata, cautious).horizontal({height, height}) /
             sizing.crossing_time;
    if (layout.basins) {
      const Box point{Interval{position_[0], position_[0]}, Interval{position_[1], position_[1]},
                      Interval{position_[2], position_[2]}};
      const double own = width_near_basins(model, map, layout.limits, point, true);
      speed_ = std::min(speed_, own / 2 / sizing.basin_crossing_time + layout.basins->fill.vs / 2);
      // A cramped shape is refined, but not without end.
      splits_at_floor_ = brick_.warp.level - brick_.sheets[sheet].wave_level() + kMostSplitsAtFloor;
    }
  }

  SourceShape best() const {
    SourceShape shape;
    for (int splits = 0; splits <= kMostSplits; ++splits) {
      const double width = std::ldexp(sheet_width_, -splits);
      if (width > sizing_.stated.sources.value_or(kHuge) * (1 + 1e-6) && splits < kMostSplits)
        continue;
      double least = kHuge;
      for (double radius : kRadii) {
        radius *= std::max(1.0, 6.0 / (sizing_.degree + 1));
        SourceShape candidate =
            shape_of(splits, std::min(radius * width, fitted::kReach * receiver_));
        if (candidate.roughness <= least)
          std::tie(least, shape) = std::tie(candidate.roughness, candidate);
        // On split elements a wider shape costs more of them.
        if (radius * width >= fitted::kReach * receiver_ ||
            (splits > 0 && radius >= 1 && least <= allowed(width)))
          break;
      }
      if (least <= allowed(width)) return shape;
    }
    // A receiver lies too near the source for any shape.
    Shaper without = *this;
    without.receiver_ = kHuge;
    if (receiver_ != kHuge) shape = without.best();
    shape.serves_receivers = false;
    return shape;
  }

  /// A level plane, which needs no refinement: it leaves no lasting strain.
  SourceShape sheet() const {
    Interval room{-kHuge, kHuge};
    for_lattice(brick_.core, 32, [&](double x, double y) {
      const Interval here = layer_column(model_, brick_, layer_, x, y);
      room = {std::max(room.low, here.low), std::min(room.high, here.high)};
    });
    if (!room.contains(position_[2]))
      throw InputError(
          "source.plane_wave: its plane crosses the terrain or an interface; choose another z");
    SourceShape shape;
    shape.layer = layer_;
    shape.extends = extends_;
    shape.element_width = shape.element_height = shape.roughness = kHuge;
    shape.bounds.fill({kHuge, kHuge});
    for (const double radius : {0.01, 0.1, 0.25, 0.5, 1.0}) {
      SmoothDelta delta;
      const double roughness =
          fit(2, room, std::min(radius * sheet_height_, fitted::kReach * receiver_), sheet_height_,
              delta);
      if (roughness <= shape.roughness)
        std::tie(shape.roughness, shape.deltas[2]) = std::tie(roughness, delta);
    }
    return shape;
  }

 private:
  double allowed(double width) const {
    const double farness =
        std::clamp((receiver_ / width - fitted::kNear) / (fitted::kFar - fitted::kNear), 0.0, 1.0);
    return sizing_.source_modes_per_node * std::lerp(1.0, fitted::kFarRoughness, farness);
  }

  /// The relative error of a delta for the band's waves, and for a near field. The terms of its
  /// strain are like x y z / r^5, and their Taylor series grow as that of r^-5.
  double error_of(const SmoothDelta& delta) const {
    double squares = 0;
    for (std::size_t i = 0; i < band_.omega.size(); i += 4) {
      const double k = band_.omega[i] / speed_;
      const double weight = band_.omega.size() == 1 ? 1 : 4 * band_.power[i];
      if (weight * std::pow(k * delta.span().length(), 4) <
          1e-4 * std::pow(sizing_.source_tolerance, 2))
        continue;
      squares += weight * (std::pow(delta.apply([k](double x) { return std::cos(k * x); }) - 1, 2) +
                           std::pow(delta.apply([k](double x) { return std::sin(k * x); }), 2));
    }
    double near = 0;
    for (const double cosine : {-0.95, -0.6, 0.0, 0.6, 0.95}) {
      const auto field = [&](double x) {
        return std::pow(1 + x / receiver_ * (2 * cosine + x / receiver_), -2.5);
      };
      near = std::max(near, std::abs(delta.apply(field) - 1));
    }
    // Well within a wavelength the near field is all of the signal, and its lobes add to the error.
    const double dominance = std::clamp(2 * speed_ / (band_.mean_omega() * receiver_), 1.0, 6.0);
    return std::hypot(std::sqrt(squares), fitted::kShapeGain * dominance * near);
  }

  /// Makes the delta of lowest order that is accurate enough, and returns its modes for each node.
  double fit(int axis, const Interval& room, double radius, double element_size,
             SmoothDelta& delta) const {
    const double centre = std::clamp(position_[axis], room.low, room.high);
    const Interval span{std::max(centre - radius, room.low), std::min(centre + radius, room.high)};
    const std::array tapered{centre - span.low > radius / 2, span.high - centre > radius / 2};
    // Without a taper a delta ends on a face, and if it fills an element it is a polynomial there.
    const int taper_modes = 1 + std::ranges::count(tapered, true);
    const double nodes = (sizing_.degree + 1) * span.length() / element_size;
    const std::array key{std::lround(16 * (centre - span.low) / radius),
                         std::lround(16 * (span.high - centre) / radius),
                         std::lround(64 * std::log2(radius)), std::lround(16 * std::log2(speed_)),
                         std::lround(8 * std::log2(receiver_))};
    const auto [entry, is_new] = known_.try_emplace(key, kLowestOrder);
    int& order = entry->second;
    while (is_new && order <= kHighestOrder &&
           error_of(SmoothDelta(span, centre, tapered, order)) > sizing_.source_tolerance)
      ++order;
    delta = SmoothDelta(span, centre, tapered, std::min(order, kHighestOrder));
    return order > kHighestOrder ? kHuge : (order + taper_modes) / nodes;
  }

  double screening_within(double radius) const {
    const Vec3 below{position_[0], position_[1],
                     std::max(position_[2] - radius, model_.domain[2].low)};
    const double own = model_.medium(layer_, position_).mu();
    const double stiff = model_.medium(model_.layer_at(below), below).mu();
    return own > 0 ? std::sqrt(std::max(1.0, stiff / own)) : 1;
  }

  SourceShape shape_of(int splits, double radius) const {
    SourceShape shape;
    shape.layer = layer_;
    shape.centre = position_;
    shape.extends = extends_;
    shape.splits = splits;
    shape.element_width = std::ldexp(sheet_width_, -splits);
    shape.element_height = std::ldexp(sheet_height_, -splits);
    const SourceRoom ground(model_, map_, layer_, position_, radius);
    shape.column = ground.column();
    shape.rows = ground.rows();
    shape.is_cramped = ground.is_cramped();
    if (shape.is_cramped && splits < splits_at_floor_) shape.roughness = kHuge;
    for (int axis = 0; axis < 3; ++axis) {
      Interval room = axis == 2 ? ground.clear() : brick_.core[axis];
      if (model_.is_periodic(axis) && (axis < 2 || model_.layers.size() == 1))
        room = {-kHuge, kHuge};
      const double modes =
          fit(axis, room, radius, axis == 2 ? shape.element_height : shape.element_width,
              shape.deltas[axis]);
      if (axis < 2 && extends_[axis]) {
        shape.bounds[axis] = brick_.core[axis];
        continue;
      }
      shape.roughness =
          std::max(shape.roughness, modes / (axis == 2 ? fitted::kVerticalRoughness : 1));
      const Interval& span = shape.deltas[axis].span();
      shape.bounds[axis] = {std::lerp(position_[axis], span.low, 0.7),
                            std::lerp(position_[axis], span.high, 0.7)};
    }
    shape.screening = screening_within(radius);
    shape.wavenumber =
        band_.mean_omega() / (model_.medium(layer_, position_).slowest() * shape.screening);
    const Interval& span = shape.deltas[2].span();
    Interval shift;
    shape.bends = false;
    for_lattice({shape.deltas[0].span(), shape.deltas[1].span(), span}, 8, [&](double x, double y) {
      const auto [down, up] =
          ground.rise_at(std::clamp(x, brick_.core[0].low, brick_.core[0].high),
                         std::clamp(y, brick_.core[1].low, brick_.core[1].high));
      // The margin covers what the lattice misses, and the mesh's own error.
      shape.bends = shape.bends || (up != 0 && span.high + 0.1 * radius > shape.column.high + up) ||
                    (down != 0 && span.low - 0.1 * radius < shape.column.low + down);
      const double moved =
          std::lerp(down, up, (position_[2] - shape.column.low) / shape.column.length());
      shift = {std::min(shift.low, moved), std::max(shift.high, moved)};
    });
    if (shape.bends)
      shape.bounds[2] = {shape.bounds[2].low + 0.7 * shift.low,
                         shape.bounds[2].high + 0.7 * shift.high};
    return shape;
  }

  Vec3 position_;
  std::array<bool, 2> extends_;
  const Model& model_;
  const BrickLayout& brick_;
  const BrickMap& map_;
  const Sizing& sizing_;
  const SourceBand& band_;
  KnownOrders& known_;
  double receiver_;  ///< the distance to the nearest
  int layer_ = 0;
  int splits_at_floor_ = 0;
  double sheet_width_ = 0;
  double sheet_height_ = 0;
  double speed_ = 0;  ///< of the shortest waves at the source
};

/// No element takes any of it, but its near field may reach them.
SourceShape shape_in_grid(const PointSource& source, const Model& model, const SourceBand& band) {
  SourceShape shape;
  shape.layer = -1;
  shape.extends = source.extends;
  shape.centre = source.position;
  for (int axis = 0; axis < 3; ++axis)
    shape.bounds[axis] = {shape.centre[axis], shape.centre[axis]};
  shape.element_width = shape.element_height = kHuge;
  shape.wavenumber =
      band.mean_omega() / model.medium(model.layer_at(shape.centre), shape.centre).vs;
  return shape;
}

}  // namespace

double reference_height(const Model& model, const Strata& strata, const Vec3& p) {
  const int layer = std::min(model.stratum_at(p), static_cast<int>(strata.strata.size()) - 1);
  const Interval& heights = strata.strata[layer].heights;
  const double top = model.layers[layer].top(p[0], p[1]);
  const bool is_last = layer + 1 == std::ssize(strata.strata);
  const double bottom =
      is_last ? heights.low + strata.tilt(p[0], p[1]) : model.layers[layer + 1].top(p[0], p[1]);
  return heights.at(std::clamp((p[2] - bottom) / (top - bottom), 1e-9, 1 - 1e-9));
}

Box domain_around_sources(const Model& model, const Strata& strata, const Sizing& sizing) {
  const SizeProfile profile(strata, sizing);
  Box domain = model.domain;
  for (const PointSource& source : model.sources) {
    const double height = reference_height(model, strata, source.position);
    const double size = profile.horizontal({height, height});
    const double room = std::clamp(0.4 * nearest_receiver(model, source), 0.2 * size, 0.7 * size);
    for (int axis = 0; axis < 3; ++axis) {
      if (model.has_pml(2 * axis))
        domain[axis].low = std::min(domain[axis].low, source.position[axis] - room);
      if (model.has_pml(2 * axis + 1))
        domain[axis].high = std::max(domain[axis].high, source.position[axis] + room);
    }
  }
  return domain;
}

std::vector<SourceShape> shape_sources(std::span<const PointSource> sources, const Model& model,
                                       const Layout& layout, const Sizing& sizing,
                                       const SourceBand& band) {
  KnownOrders known;
  const BrickMap map(layout.brick, sizing.degree);
  std::vector<SourceShape> shapes;
  for (const PointSource& source : sources) {
    if (model.boundaries[kBottomFace].kind == Boundary::Kind::kGrid &&
        source.position[2] < model.domain[2].low) {
      shapes.push_back(shape_in_grid(source, model, band));
      continue;
    }
    const Shaper shaper(source, model, layout, map, sizing, band, known);
    shapes.push_back(source.is_sheet() ? shaper.sheet() : shaper.best());
  }
  return shapes;
}

}  // namespace tremula
