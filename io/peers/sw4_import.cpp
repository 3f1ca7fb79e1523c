#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>

#include "io/peers/sw4_commands.hpp"
#include "io/text/utc_time.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// SW4's own default, in grid points.
constexpr double kSupergridPoints = 30;

/// The box around SW4's grid, less its absorbing layers.
void import_sw4_domain(Sw4Input& input, const Sw4Command& grid, ScenarioDraft& draft) {
  constexpr std::array<std::string_view, 3> kLengths{"x", "y", "z"};
  constexpr std::array<std::string_view, 3> kCounts{"nx", "ny", "nz"};
  double& h = input.spacing = grid.number({"h"}, 0);
  for (int a = 0; a < 3 && h == 0; ++a) {
    if (grid.has(kLengths[a]) && grid.has(kCounts[a]))
      h = grid.number({kLengths[a]}) / (grid.number({kCounts[a]}) - 1);
  }
  if (!(h > 0 && std::isfinite(h))) grid.fail("it needs h, or a length with its count");
  const Sw4Command* supergrid = input.last("supergrid");
  const double layer =
      supergrid == nullptr
          ? kSupergridPoints * h
          : supergrid->number({"width"}, h * supergrid->number({"gp"}, kSupergridPoints));
  if (supergrid != nullptr) supergrid->pass();
  Vec3 size{};
  for (int a = 0; a < 3; ++a)
    size[a] =
        grid.has(kLengths[a]) ? grid.number({kLengths[a]}) : h * (grid.number({kCounts[a]}) - 1);
  input.azimuth = grid.number({"az"}, 0) * std::numbers::pi / 180;
  input.depth = size[2];
  // A layer of points that SW4 hardly damps may hold sources and receivers.
  Box box{{{kHuge, -kHuge}, {kHuge, -kHuge}, {std::min(layer - size[2], -size[2] / 2), 0}}};
  const auto include = [&](const Vec3& own) {
    const Vec3 p = input.turned(own);
    for (int a = 0; a < 3; ++a) box[a] = {std::min(box[a].low, p[a]), std::max(box[a].high, p[a])};
  };
  for (int corner = 0; corner < 4; ++corner) {
    const auto end = [&](int a) {
      const double inset = std::min(layer, size[a] / 4);
      return (corner >> a & 1) != 0 ? size[a] - inset : inset;
    };
    include({end(0), end(1), 0});
  }
  for (const Sw4Command* point : input.all({"source", "rec", "sac"})) {
    if (point->has("x"))
      include({point->number({"x"}), point->number({"y"}), std::max(point->number({"z"}, 0), 0.0)});
  }
  draft.table("[domain]");
  for (int a = 0; a < 3; ++a)
    draft.key(kLengths[a], {std::floor(box[a].low), std::ceil(box[a].high)});
  grid.pass({"nx", "ny", "nz", "extrapolate", "ghostpts"});
  const bool has_degrees =
      grid.has("lat") || std::ranges::any_of(input.commands, [](const Sw4Command& c) {
        return c.has("lat") || c.name == "pfile" || c.name == "rupture" || c.name == "gmg";
      });
  if (!has_degrees) return;
  draft.key("origin", fmt::format("{{ longitude = {}, latitude = {} }}", grid.number({"lon"}, -118),
                                  grid.number({"lat"}, 37)));
  draft.note(
      "degrees are projected on the ellipsoid, which moves them by some 0.2 % of their distance "
      "from the origin against SW4's sphere");
}

void import_sw4_terrain(const Sw4Input& input, ScenarioDraft& draft) {
  const Sw4Command* terrain = input.last("topography");
  if (terrain == nullptr) return;
  const std::string kind = lower_case(terrain->word({"input"}).value_or(""));
  if (kind == "grid" || kind == "geographic") {
    draft.table("[topography]").key("file", draft.path_of(terrain->path({"file"})));
  } else if (kind == "gaussian") {
    const Vec3 x = input.turned({1, 0, 0});
    draft.table("[topography]")
        .text("formula", fmt::format("{} * exp(-(({:.10g} * x + {:.10g} * y - {}) / {})^2 - "
                                     "(({:.10g} * x - {:.10g} * y - {}) / {})^2)",
                                     terrain->number({"gaussianamp"}, 0.05), x[0], x[1],
                                     terrain->number({"gaussianxc"}, 0.5),
                                     terrain->number({"gaussianlx"}, 0.15), x[1], x[0],
                                     terrain->number({"gaussianyc"}, 0.5),
                                     terrain->number({"gaussianly"}, 0.15)));
  } else {
    draft.leave_out(fmt::format("{}: THE TERRAIN, of the kind '{}'; the ground is level",
                                terrain->where(), kind));
  }
  terrain->pass({"zmax", "order", "file", "zetabreak"});
}

}  // namespace

Sw4Command::Sw4Command(TextLines& file, const Line& line) : file_(&file), line_(line.number) {
  std::string own(line.text);
  for (std::size_t at = own.find('='); at != kNowhere; at = own.find('=', at + 1)) {
    own.erase(at + 1, own.find_first_not_of(kBlanks, at + 1) - at - 1);
    while (at > 0 && kBlanks.find(own[at - 1]) != kNowhere) own.erase(--at, 1);
  }
  const Fields words = split(own, kBlanks);
  name = words.empty() ? "" : lower_case(words[0]);
  for (std::size_t i = 1; i < words.size(); ++i) {
    const std::size_t at = words[i].find('=');
    values_[lower_case(words[i].substr(0, at))] = at == kNowhere ? "" : words[i].substr(at + 1);
  }
}

std::optional<std::string> Sw4Command::word(Keys keys) const {
  for (const std::string_view key : keys) {
    if (has(key)) return values_.at(*taken_.emplace(key).first);
  }
  return std::nullopt;
}

std::optional<double> Sw4Command::find(Keys keys) const {
  const std::optional<std::string> text = word(keys);
  return text ? std::optional(file_->number(*text, line_, *keys.begin())) : std::nullopt;
}

double Sw4Command::number(Keys keys) const {
  if (const std::optional<double> value = find(keys)) return *value;
  fail(fmt::format("it needs {}=", *keys.begin()));
}

std::filesystem::path Sw4Command::path(Keys keys) const {
  const std::optional<std::string> file = word(keys);
  if (!file) fail(fmt::format("it needs {}=", *keys.begin()));
  return file_->path.parent_path() / word({"directory"}).value_or("") / *file;
}

void Sw4Command::pass(Keys keys) const {
  for (const auto& entry : values_) {
    if (keys.size() == 0 || std::ranges::count(keys, entry.first) > 0) taken_.insert(entry.first);
  }
}

std::string Sw4Command::where() const { return fmt::format("line {}, {:.40}", line_, name); }

void Sw4Command::fail(const std::string& cause) const {
  reject(file_->path, line_, name + ": " + cause);
}

void Sw4Command::leave_rest_out(ScenarioDraft& draft) const {
  Fields rest;
  for (const auto& [key, value] : values_) {
    if (!taken_.contains(key)) rest.push_back(fmt::format("{}={}", key, value));
  }
  if (!rest.empty() || values_.empty())
    draft.leave_out(fmt::format("{}: {}", where(), fmt::join(rest, " ")));
}

std::vector<const Sw4Command*> Sw4Input::all(Sw4Command::Keys names) const {
  std::vector<const Sw4Command*> found;
  for (const Sw4Command& command : commands) {
    if (std::ranges::count(names, command.name) > 0) found.push_back(&command);
  }
  return found;
}

const Sw4Command* Sw4Input::last(std::string_view name) const {
  const std::vector<const Sw4Command*> found = all({name});
  return found.empty() ? nullptr : found.back();
}

Vec3 Sw4Input::turned(const Vec3& v) const {
  const double c = std::cos(azimuth);
  const double s = std::sin(azimuth);
  return {s * v[0] + c * v[1], c * v[0] - s * v[1], -v[2]};
}

void import_sw4(const std::filesystem::path& path, ScenarioDraft& draft) {
  TextLines file(path);
  Sw4Input input;
  for (const Line& line : file.lines) {
    if (!line.comment) input.commands.emplace_back(file, line);
  }
  const Sw4Command* grid = input.last("grid");
  const Sw4Command* time = input.last("time");
  if (grid == nullptr || time == nullptr)
    throw InputError(
        path.string() +
        " is no input of SW4, which has a grid and a time; for SPECFEM3D, name its DATA folder");
  import_sw4_domain(input, *grid, draft);
  import_sw4_terrain(input, draft);
  draft.table("[time]").key("end", input.end_time = time->number({"t"}));
  if (const std::optional<std::string> start = time->word({"utcstart"})) {
    // MM/DD/YYYY:hh:mm:ss.s
    Fields f = split(*start, "/:");
    f.resize(6, "0");
    const std::optional<double> origin =
        parse_utc(fmt::format("{}-{}-{} {}:{}:{}", f[2], f[0], f[1], f[3], f[4], f[5]));
    if (!origin) time->fail("utcstart must be MM/DD/YYYY:hh:mm:ss");
    draft.key("origin", format_utc(*origin));
  }
  import_sw4_media(input, draft);
  import_sw4_points(input, draft);
  for (const Sw4Command* own : input.all({"fileio", "refinement", "developer"})) own->pass();
  for (const Sw4Command& command : input.commands) command.leave_rest_out(draft);
  file.require_certain_marks(kBlanks);
}

}  // namespace tremula
