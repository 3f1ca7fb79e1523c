#include "amr/meshing/basin_survey.hpp"

#include <algorithm>
#include <cmath>

#include "amr/meshing/size_profile.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

constexpr int kSurveyLattice = 127;
constexpr std::size_t kMostSurveyedColumns = 200;
constexpr int kSlicesOfBasin = 16;
/// A zone takes in what is at most this much faster than its slowest part.
constexpr double kSpreadOfZone = 1.4;

/// In pores the slow P wave may be the shortest, and then stands for the S wave.
Medium as_sized(Medium medium) {
  medium.vs = medium.slowest();
  return medium;
}

/// The speeds between two depths under the ground, with the depths' negatives for heights.
std::vector<Slice> column_slices(const Model& model, double x, double y, const Interval& depths) {
  const double ground = model.ground(x, y);
  // Speeds change fastest near the top.
  const auto depth = [&](double i) { return depths.at(std::pow(i / kSlicesOfBasin, 2)); };
  std::vector<Slice> slices;
  for (int i = 0; i < kSlicesOfBasin; ++i) {
    const Medium medium =
        as_sized(model.medium(model.ground_layer(), {x, y, ground - depth(i + 0.5)}));
    slices.push_back({{-depth(i + 1), -depth(i)},
                      medium.vs,
                      medium.vs,
                      medium.vp,
                      std::max(medium.inverse_qp, medium.inverse_qs)});
  }
  return slices;
}

double travel_time(const std::vector<Slice>& slices) {
  double time = 0;
  for (const Slice& slice : slices) time += slice.heights.length() / slice.design_vs;
  return time;
}

Medium rock_under(const Model& model, const Vec3& floor) {
  return as_sized(model.layer_medium(std::max(model.layer_at(floor), model.ground_layer()), floor));
}

/// The parts of a column's thickness that a wave crosses in equal times.
std::vector<double> equal_times(const std::vector<Slice>& slices, int parts) {
  const double each = travel_time(slices) / parts;
  const double thickness = slices.front().heights.high - slices.back().heights.low;
  std::vector<double> shares(parts);
  double start = 0;
  for (const Slice& slice : slices) {
    const double end = start + slice.heights.length() / slice.design_vs;
    for (int part = 0; part < parts; ++part) {
      const double spent = std::min(end, (part + 1) * each) - std::max(start, part * each);
      shares[part] += std::max(spent, 0.0) * slice.design_vs / thickness;
    }
    start = end;
  }
  return shares;
}

class Surveyor {
 public:
  Surveyor(const Model& model, const Sizing& sizing) : model_(model), sizing_(sizing) {
    for_lattice(model.domain, kSurveyLattice, [&](double x, double y) {
      Place place{x, y, {}};
      for (const Basin& basin : model.basins) place.floors.push_back(basin.thickness(x, y));
      if (place.depth() > 0) places_.push_back(std::move(place));
    });
    std::ranges::stable_sort(places_, std::greater(), &Place::depth);
  }

  std::optional<BasinSurvey> survey() {
    if (places_.empty()) return std::nullopt;
    BasinSurvey survey;
    survey.depth = places_[0].depth();
    survey.rock = survey.fill = rock_under(model_, floor_of(places_[0]));
    // Sediment takes the place of rock, whose stiffness goes missing to first order in k d.
    const double harmless = sizing_.accuracy * survey.rock.vs / sizing_.mean_omega;
    survey.negligible = fitted::kNegligibleSediment * harmless;
    std::erase_if(places_, [&](const Place& place) { return place.depth() < survey.negligible; });
    if (places_.empty()) return std::nullopt;
    survey.area = model_.domain[0].length() * model_.domain[1].length() *
                  static_cast<double>(places_.size()) / std::pow(kSurveyLattice + 1, 2);
    survey.width = kHuge;
    for (const Place* place : some_places()) {
      survey.floor.push_back(floor_of(*place));
      survey.width = std::min<double>(survey.width,
                                      slow_zones_at(model_, sizing_, place->x, place->y)[0].size);
      const Vec3 middle{place->x, place->y, survey.floor.back()[2] + 0.75 * place->depth()};
      const Medium medium = as_sized(model_.medium(model_.ground_layer(), middle));
      if (medium.vs < survey.fill.vs) survey.fill = medium;
      for (const Slice& slice : column_slices(model_, place->x, place->y, {0, place->depth()})) {
        const double vs = std::min(survey.speeds.slowest_vs, slice.slowest_vs);
        survey.speeds = {{},
                         vs,
                         vs,
                         std::max(survey.speeds.fastest_vp, slice.fastest_vp),
                         std::max(survey.speeds.inverse_q, slice.inverse_q)};
      }
    }
    std::vector<int> above;
    for (const std::vector<int>& basins : tiers(survey.negligible)) {
      survey.units.push_back(unit_for(basins, above, harmless));
      above.insert(above.end(), basins.begin(), basins.end());
    }
    survey.width =
        std::min(sizing_.stated.everywhere ? *sizing_.stated.everywhere : width_for_floors(survey),
                 sizing_.stated.interfaces.value_or(kHuge));
    return survey;
  }

 private:
  struct Place {
    double x;
    double y;
    std::vector<double> floors;  ///< each basin's thickness

    double depth() const { return std::ranges::max(floors); }
    double depth_of(const std::vector<int>& basins) const {
      double deepest = 0;
      for (const int basin : basins) deepest = std::max(deepest, floors[basin]);
      return deepest;
    }
  };

  Vec3 floor_of(const Place& place) const {
    return {place.x, place.y, model_.ground(place.x, place.y) - place.depth()};
  }

  /// Of all depths, and the deepest of each basin.
  std::vector<const Place*> some_places() const {
    std::vector<const Place*> some;
    for (std::size_t i = 0; i < places_.size(); i += 1 + places_.size() / kMostSurveyedColumns)
      some.push_back(&places_[i]);
    for (std::size_t basin = 0; basin < model_.basins.size(); ++basin) {
      some.push_back(
          &*std::ranges::max_element(places_, {}, [&](const Place& p) { return p.floors[basin]; }));
    }
    return some;
  }

  /// Basins side by side share a seam, and one that lies in another gets its own, higher up.
  std::vector<std::vector<int>> tiers(double negligible) const {
    std::vector<int> tier(model_.basins.size());
    for (std::size_t inner = 0; inner < tier.size(); ++inner) {
      for (std::size_t outer = 0; outer < inner; ++outer) {
        const bool lies_in = std::ranges::any_of(places_, [&](const Place& place) {
          return place.floors[inner] > negligible &&
                 place.floors[outer] > place.floors[inner] + negligible;
        });
        if (lies_in) tier[inner] = std::max(tier[inner], tier[outer] + 1);
      }
    }
    std::vector<std::vector<int>> from_the_top(std::ranges::max(tier) + 1);
    for (int basin = 0; basin < std::ssize(tier); ++basin)
      from_the_top[from_the_top.size() - 1 - tier[basin]].push_back(basin);
    return from_the_top;
  }

  RockUnit unit_for(const std::vector<int>& basins, const std::vector<int>& above,
                    double harmless) const {
    std::vector<Slice> slowest;
    double thickest = 0;
    // A column's error goes with this power of its travel time, and counts by that time.
    const double order = 2 * sizing_.degree + 1;
    double errors = 0;
    double times = 0;
    for (const Place* place : some_places()) {
      const Interval depths{place->depth_of(above), place->depth_of(basins)};
      if (depths.length() <= 0) continue;
      thickest = std::max(thickest, depths.length());
      std::vector<Slice> slices = column_slices(model_, place->x, place->y, depths);
      errors += std::pow(travel_time(slices), order + 1);
      times += travel_time(slices);
      if (travel_time(slices) > travel_time(slowest)) slowest = std::move(slices);
    }
    if (slowest.empty()) return {{1}, harmless, basins};
    const double rows = std::ceil(sizing_.stated.everywhere ? thickest / *sizing_.stated.everywhere
                                                            : std::pow(errors / times, 1 / order) /
                                                                  sizing_.basin_crossing_time);
    // The wedge that the floor still cuts is crossed in a small part of a period.
    const double wedge = fitted::kPhaseOfWedge * std::sqrt(sizing_.accuracy / 0.01) *
                         slowest[kSlicesOfBasin / 4].design_vs / sizing_.mean_omega;
    const double least = std::max(std::min(wedge * std::sqrt(rows), thickest / 4), harmless * rows);
    return {equal_times(slowest, static_cast<int>(rows)), least, basins};
  }

  /// The waves' width, or less if the seams' polynomials cannot follow the floors at that.
  double width_for_floors(const BasinSurvey& survey) const {
    const Surface seam([&](double x, double y) {
      return at_least(basin_depth(model_, x, y), survey.units.back().least_thickness);
    });
    const double allowed =
        fitted::kMisplacedFloor * sizing_.accuracy * survey.fill.vs / sizing_.mean_omega;
    double width = std::min(survey.width, std::sqrt(survey.area));
    for (const double finest = width / 2.5; width > finest; width *= 0.84) {
      if (interpolation_gap(seam, model_.domain, survey.floor, sizing_.degree, width) <= allowed)
        break;
    }
    return width;
  }

  const Model& model_;
  const Sizing& sizing_;
  std::vector<Place> places_;  ///< in the basins, the deepest first
};

}  // namespace

double basin_depth(const Model& model, double x, double y) {
  double depth = 0;
  for (const Basin& basin : model.basins) depth = std::max(depth, basin.thickness(x, y));
  return depth;
}

std::array<SlowZone, 2> slow_zones_at(const Model& model, const Sizing& sizing, double x,
                                      double y) {
  const double depth = basin_depth(model, x, y);
  std::vector<Slice> slices = column_slices(model, x, y, {0, depth});
  const double rock = rock_under(model, {x, y, model.ground(x, y) - depth}).vs;
  slices.push_back({{-depth - rock * sizing.shortest_period, -depth}, rock, rock});
  std::array<double, kSlicesOfBasin> sizes{};
  for (int i = 0; i < kSlicesOfBasin; ++i)
    sizes[i] = sizing.basin_crossing_time * guiding_speed(slices, i, sizing.shortest_period / 3);
  const double least = std::ranges::min(sizes);
  int last = kSlicesOfBasin - 1;
  while (sizes[last] > kSpreadOfZone * least) --last;
  const double rest =
      last + 1 < kSlicesOfBasin ? *std::min_element(sizes.begin() + last + 1, sizes.end()) : least;
  return {SlowZone{static_cast<float>(least), static_cast<float>(-slices[last].heights.low)},
          SlowZone{static_cast<float>(rest), static_cast<float>(depth)}};
}

std::optional<BasinSurvey> survey_basins(const Model& model, const Sizing& sizing) {
  return model.basins.empty() ? std::nullopt : Surveyor(model, sizing).survey();
}

}  // namespace tremula
