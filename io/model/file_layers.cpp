// Layers from one-dimensional tables and from grids.
#include <fmt/format.h>

#include <algorithm>

#include "io/model/file_depths.hpp"
#include "io/readers/profile_file.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// No echo from deeper than this many metres for each second returns in time.
constexpr double kEchoSpeed = 7000;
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
        depths_(spec.file, spec.datum, room, context, layers) {}

  void add_grid(std::unique_ptr<GridStore> store) {
    const auto grid = std::make_shared<VelocityGrid>(spec_.file, std::move(store));
    const GridLayout& layout = grid->layout();
    std::array<bool, kMediumFields> has{};
    for (int field = 0; field < kMediumFields; ++field) has[field] = grid->has(field);
    take_in(layout.notes, layout.datum, has, false);
    const MediumAt raw = depths_.sampler(grid, spec_.min_vs == 0, uses_q_);
    layers_.push_back(checked_layer(room_.top, raw, {false, Physics::kSolid, missing_, uses_q_},
                                    spec_, context_));
  }

  void add_table() {
    if (!spec_.variables.empty()) throw InputError("is a table, and variables goes with a grid");
    const ProfileTable table = read_profiles(spec_.file, spec_.depth_unit);
    const std::vector<Profile>& parts = table.parts;
    take_in(table.notes, table.datum, table.has, std::ranges::all_of(parts, is_water));
    depths_.note_reach({parts.front().depths.front(), parts.back().depths.back()},
                       table.ends_in_half_space);
    note_mantle_depths(parts);
    const Surface deepest =
        room_.bottom.value_or(Surface(domain_[2].low - kEchoSpeed * context_.end_time));
    const auto jump_above = [&](std::size_t part) {
      return difference(depths_.zero(), Surface(parts[part].depths[0]));
    };
    const auto lies_above = [&](const Surface& upper, const Surface& lower) {
      return elevation_range(difference(upper, lower), domain_).low >= 0;
    };
    std::size_t part = 0;
    while (part + 1 < parts.size() && lies_above(jump_above(part + 1), room_.top)) ++part;
    for (const std::size_t first = part; part < parts.size(); ++part) {
      if (part > first && lies_above(deepest, jump_above(part))) break;
      const auto raw = [profile = parts[part], depth_of = depths_.depth_function()](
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

  void take_in(const std::vector<std::string>& notes, std::optional<DepthDatum> datum,
               const std::array<bool, kMediumFields>& has, bool is_all_water) {
    depths_.take_in(notes, datum);
    missing_ = {!has[kVpField], !has[kRhoField], !has[kQpField]};
    if (missing_.vp || missing_.rho)
      depths_.note(fmt::format("{} from Brocher's relations",
                               missing_.vp
                                   ? (missing_.rho ? "vp and the density follow" : "vp follows")
                                   : "the density follows"));
    if (!has[kQpField] && !has[kQsField] && !has[kQkappaField]) return;
    uses_q_ = spec_.takes_q_from_file && spec_.flow.empty();
    if (!uses_q_) {
      depths_.note(
          spec_.qp || spec_.kosloff || !spec_.flow.empty()
              ? "its Q values are not used, since the layer's keys stand in their place"
              : "its Q values are not used; attenuation.reference_frequency turns them on");
    } else if (!has[kQsField] && !is_all_water) {
      throw InputError(fmt::format(
          "{}: has qp or qkappa but no qs; add that, or give the layer the keys qp and qs",
          spec_.file.string()));
    } else if (missing_.qp) {
      depths_.note(
          has[kQkappaField]
              ? "qp follows from its Q of shear and its Q of bulk"
              : "it has qs but no qp, which follows with no loss in bulk: qp = 0.75 (vp/vs)^2 qs");
    }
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
        depths_.note(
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
  FileDepths depths_;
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
