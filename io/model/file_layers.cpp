// Layers from one-dimensional tables and from grids.
#include <fmt/format.h>

#include <algorithm>

#include "io/model/layer_parts.hpp"
#include "io/readers/profile_file.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// No echo from deeper than this many metres for each second returns in time.
constexpr double kEchoSpeed = 7000;
/// Of its range of depths: how far a grid is continued down into the domain, with a note.
constexpr double kGridReach = 0.1;
constexpr int kGridLattice = 32;
/// No solid under this depth is that slow.
constexpr double kMantleDepth = 150'000;
constexpr double kSlowestMantle = 3900;

class FileLayers {
 public:
  FileLayers(const MediumSpec& spec, const LayerRoom& room, const LayerContext& context,
             std::vector<Layer>& layers)
      : spec_(spec),
        room_(room),
        context_(context),
        domain_(context.domain),
        layers_(layers),
        floor_(room.bottom.value_or(Surface(domain_[2].low))) {}

  void add_grid(std::unique_ptr<GridStore> store) {
    const auto grid = std::make_shared<VelocityGrid>(spec_.file, std::move(store));
    const GridLayout& layout = grid->layout();
    if (layout.takes_degrees() && !context_.projection)
      throw InputError(
          "is in degrees, so domain.origin must give the longitude and latitude of x = y = 0");
    std::array<bool, kMediumFields> has{};
    for (int field = 0; field < kMediumFields; ++field) has[field] = grid->has(field);
    take_in(layout.notes, layout.datum, has, false);
    require_depth(grid->depths());
    note_reach(grid->depths(), false);
    const VelocityGrid::Cover cover{datum_ == DepthDatum::kSeaLevel,
                                    datum_ == DepthDatum::kSeaLevel && spec_.min_vs == 0, uses_q_};
    const auto sample = [grid, cover, depth_of = depth_function(),
                         projection = layout.takes_degrees() ? context_.projection : std::nullopt](
                            const Vec3& p, double depth) {
      const auto [east, north] =
          projection ? projection->to_geographic(p[0], p[1]) : GeographicPoint{p[0], p[1]};
      return grid->at(east, north, depth_of(p, depth), cover);
    };
    double rise = 0;
    for_lattice(domain_, kGridLattice, [&](double x, double y) {
      const double z = room_.top(x, y);
      rise = std::max(rise, sample({x, y, z}, std::max(room_.terrain(x, y) - z, 0.0)).rise);
    });
    if (rise > 0)
      note(
          fmt::format("where it has no rock in the air or the sea, each column's top value is "
                      "carried up to the ground, by up to {:.4g} m",
                      rise));
    const auto raw = [sample](const Vec3& p, double depth) { return sample(p, depth).medium; };
    layers_.push_back(checked_layer(room_.top, raw, {false, Physics::kSolid, missing_, uses_q_},
                                    spec_, context_));
  }

  void add_table() {
    if (!spec_.variables.empty()) throw InputError("is a table, and variables goes with a grid");
    const ProfileTable table = read_profiles(spec_.file, spec_.depth_unit);
    const std::vector<Profile>& parts = table.parts;
    take_in(table.notes, table.datum, table.has, std::ranges::all_of(parts, is_water));
    note_reach({parts.front().depths.front(), parts.back().depths.back()},
               table.ends_in_half_space);
    note_mantle_depths(parts);
    const Surface deepest =
        room_.bottom.value_or(Surface(domain_[2].low - kEchoSpeed * context_.end_time));
    const auto jump_above = [&](std::size_t part) {
      return difference(zero_, Surface(parts[part].depths[0]));
    };
    const auto lies_above = [&](const Surface& upper, const Surface& lower) {
      return elevation_range(difference(upper, lower), domain_).low >= 0;
    };
    std::size_t part = 0;
    while (part + 1 < parts.size() && lies_above(jump_above(part + 1), room_.top)) ++part;
    for (const std::size_t first = part; part < parts.size(); ++part) {
      if (part > first && lies_above(deepest, jump_above(part))) break;
      const auto raw = [profile = parts[part], depth_of = depth_function()](
                           const Vec3& p, double depth) { return profile.at(depth_of(p, depth)); };
      const std::vector<Medium>& media = parts[part].media;
      const auto is_like_first = [&](const Medium& m) {
        return uses_q_ ? m == media[0] : Isotropic(m) == Isotropic(media[0]);
      };
      const auto is_lossy = [](const Medium& m) {
        return m.inverse_qp != 0 || (m.inverse_qs != 0 && m.vs > 0);
      };
      const Nature nature{std::ranges::all_of(media, is_like_first),
                          is_water(parts[part]) ? Physics::kFluid : Physics::kSolid, missing_,
                          uses_q_ && std::ranges::any_of(media, is_lossy)};
      Layer& layer = layers_.emplace_back(checked_layer(
          part == first ? room_.top : jump_above(part), raw, nature, spec_, context_));
      if (part > first)
        layer.name = fmt::format("the layer under the jump at {:.6g} km in {}",
                                 parts[part].depths[0] / 1000, spec_.file.filename().string());
    }
  }

 private:
  static bool is_water(const Profile& part) {
    return std::ranges::all_of(part.media, [](const Medium& m) { return m.vs == 0; });
  }

  void note(const std::string& text) const {
    context_.notes.push_back(spec_.file.filename().string() + ": " + text);
  }

  void take_in(const std::vector<std::string>& notes, std::optional<DepthDatum> datum,
               const std::array<bool, kMediumFields>& has, bool is_all_water) {
    context_.notes.insert(context_.notes.end(), notes.begin(), notes.end());
    choose_datum(datum);
    missing_ = {!has[kVpField], !has[kRhoField], !has[kQpField]};
    if (missing_.vp || missing_.rho)
      note(fmt::format("{} from Brocher's relations",
                       missing_.vp ? (missing_.rho ? "vp and the density follow" : "vp follows")
                                   : "the density follows"));
    if (!has[kQpField] && !has[kQsField] && !has[kQkappaField]) return;
    uses_q_ = spec_.takes_q_from_file && spec_.flow.empty();
    if (!uses_q_) {
      note(spec_.qp || spec_.kosloff || !spec_.flow.empty()
               ? "its Q values are not used, since the layer's keys stand in their place"
               : "its Q values are not used; attenuation.reference_frequency turns them on");
    } else if (!has[kQsField] && !is_all_water) {
      throw InputError(fmt::format(
          "{}: has qp or qkappa but no qs; add that, or give the layer the keys qp and qs",
          spec_.file.string()));
    } else if (missing_.qp) {
      note(has[kQkappaField]
               ? "qp follows from its Q of shear and its Q of bulk"
               : "it has qs but no qp, which follows with no loss in bulk: qp = 0.75 (vp/vs)^2 qs");
    }
  }

  void choose_datum(std::optional<DepthDatum> in_file) {
    const auto solid = std::ranges::find_if_not(layers_, is_fluid, &Layer::physics);
    const bool is_under_water = !layers_.empty() && solid != layers_.begin();
    // Under level ground at z = 0 the surface is sea level.
    if (!spec_.datum && !in_file && !(room_.terrain.is_level() && room_.terrain(0, 0) == 0))
      throw InputError(
          "does not say where its depths start; set depths_from = \"surface\", \"sea_level\" or "
          "\"sea_floor\"");
    datum_ = spec_.datum.value_or(in_file.value_or(DepthDatum::kSurface));
    if (!spec_.datum && datum_ == DepthDatum::kSurface && is_under_water)
      note(
          "its depths are counted from the top of the water; depths_from = \"sea_floor\" counts "
          "them from the ground");
    if (datum_ == DepthDatum::kSeaFloor && !is_under_water) datum_ = DepthDatum::kSurface;
    if (datum_ == DepthDatum::kSurface) zero_ = room_.terrain;
    if (datum_ == DepthDatum::kSeaFloor) zero_ = solid == layers_.end() ? room_.top : solid->top;
  }

  /// From a point and its depth under the model's top, to its depth in the file.
  std::function<double(const Vec3&, double)> depth_function() const {
    if (datum_ == DepthDatum::kSurface) return [](const Vec3&, double depth) { return depth; };
    return [zero = zero_](const Vec3& p, double) { return zero(p[0], p[1]) - p[2]; };
  }

  Interval depths_of(const Surface& surface) const {
    return elevation_range(difference(zero_, surface), domain_);
  }

  void require_depth(const Interval& given) const {
    const double needed = std::min(depths_of(floor_).high, depths_of(Surface(domain_[2].low)).high);
    if (needed - given.high <= kGridReach * given.length()) return;
    throw InputError(fmt::format(
        "{}: ends at a depth of {:.6g} m, but its layer reaches a depth of {:.6g} m; {}",
        spec_.file.string(), given.high, needed,
        room_.bottom ? "raise the next layer's top"
                     : "add a layer under it, or raise the bottom of domain.z"));
  }

  void note_reach(const Interval& given, bool ends_in_half_space) const {
    const double reach = silent_reach(given);
    const double above = given.low - depths_of(room_.top).low;
    const double below = depths_of(floor_).high - given.high;
    if (above > reach)
      note(fmt::format(
          "it starts at a depth of {:.6g} m, and its top values are carried up by up to {:.6g} m",
          given.low, above));
    if (below > reach && !ends_in_half_space)
      note(fmt::format(
          "it ends at a depth of {:.6g} m, and its last values are carried down by up to {:.6g} m",
          given.high, below));
    if (given.high > 0 && below > 20 * given.high)
      note(
          fmt::format("its depths reach only {:.6g} m; if they are meant as km, say so in the file "
                      "or in depth_unit",
                      given.high));
  }

  void note_mantle_depths(const std::vector<Profile>& parts) const {
    const double deepest = parts.back().depths.back();
    for (const Profile& part : parts) {
      for (std::size_t i = 0; i < part.depths.size(); ++i) {
        const Medium& m = part.media[i];
        // The inner core is as slow in shear, but not in compression.
        if (part.depths[i] < kMantleDepth || m.vs == 0 || m.vs > kSlowestMantle ||
            m.vp > 2 * kSlowestMantle)
          continue;
        note(
            fmt::format("it has the crust's speeds at a depth of {:.6g} km, and ends at {:.6g} km; "
                        "if these are metres, say so in the header or in depth_unit",
                        part.depths[i] / 1000, deepest / 1000));
        return;
      }
    }
  }

  const MediumSpec& spec_;
  const LayerRoom& room_;
  const LayerContext& context_;
  const Box& domain_;
  std::vector<Layer>& layers_;
  Surface floor_;
  DepthDatum datum_ = DepthDatum::kSurface;
  Surface zero_;  ///< where the file's depth is 0
  Missing missing_;
  bool uses_q_ = false;
};

}  // namespace

void add_file_layers(const MediumSpec& spec, const LayerRoom& room, const LayerContext& context,
                     std::vector<Layer>& layers) {
  try {
    FileLayers builder(spec, room, context, layers);
    if (auto store = open_grid(spec.file, {spec.variables, spec.depth_unit})) {
      builder.add_grid(std::move(store));
    } else {
      builder.add_table();
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}.file: {}", spec.where, error.what()));
  }
}

}  // namespace tremula
