// SW4's sources and receivers.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>

#include "io/peers/sw4_commands.hpp"

namespace tremula {
namespace {

/// SW4's g(t) multiplies a moment or a force. Where it is a step, this is its rate.
struct Sw4Pulse {
  std::string function;
  bool is_rate = false;
  double sign = 1;
};

template <class Shape>
std::string tabulated_pulse(double t0, double duration, const Shape& shape) {
  constexpr int kIntervals = 200;
  Fields times;
  Fields values;
  for (int i = 0; i <= kIntervals; ++i) {
    times.push_back(fmt::format("{:.6g}", duration * i / kIntervals));
    values.push_back(fmt::format("{:.6g}", shape(1.0 * i / kIntervals)));
  }
  return fmt::format("{{ type = \"tabulated\", t0 = {}, times = [{}], values = [{}] }}", t0,
                     fmt::join(times, ", "), fmt::join(values, ", "));
}

Sw4Pulse pulse_of(const Sw4Command& source) {
  const std::string type = lower_case(source.word({"type"}).value_or("rickerint"));
  const double t0 = source.number({"t0"}, 0);
  const double f = source.number({"freq"}, 1);
  if (f <= 0) source.fail("freq must be positive");
  const auto shape = [&](std::string_view name, std::string_view key, double width) {
    return fmt::format("{{ type = \"{}\", {} = {}, t0 = {} }}", name, key, toml_number(width), t0);
  };
  if (type == "gaussian" || type == "gaussianint" || type == "erf")
    return {shape("gaussian", "sigma", 1 / f), type != "gaussian"};
  if (type == "ricker") return {shape("ricker", "frequency", f), false, -1};
  if (type == "rickerint") return {shape("ricker", "frequency", f), true};
  if (type == "brune") return {shape("brune", "tau", 1 / f), true};
  if (type == "ramp")
    return {tabulated_pulse(t0, 1 / f,
                            [&](double s) {
                              return std::numbers::pi * f / 2 * std::sin(std::numbers::pi * s);
                            }),
            true};
  if (type == "verysmoothbump")
    return {tabulated_pulse(t0, 1 / f, [](double s) { return 1024 * std::pow(s * (1 - s), 5); })};
  if (type == "c6smoothbump")
    return {tabulated_pulse(t0, 1 / f, [](double s) { return 51480 * std::pow(s * (1 - s), 7); })};
  source.fail(
      fmt::format("the type '{}' has no counterpart; take Gaussian, GaussianInt, Ricker, "
                  "RickerInt, Brune, Ramp, VerySmoothBump or C6SmoothBump",
                  type));
}

void write_sw4_place(const Sw4Input& input, const Sw4Command& c, ScenarioDraft& draft) {
  const std::optional<double> depth = c.find({"depth", "topodepth"});
  const double z = depth ? 0 : -c.number({"z"});
  if (c.has("lat")) {
    draft.key("longitude", c.number({"lon"})).key("latitude", c.number({"lat"}));
    if (!depth) draft.key("z", z);
  } else {
    const Vec3 p = input.turned({c.number({"x"}), c.number({"y"}), 0});
    draft.key("position", depth ? std::vector{p[0], p[1]} : std::vector{p[0], p[1], z});
  }
  if (depth && *depth != 0) draft.key("depth", *depth);
}

/// Returns whether it is a force.
bool write_sw4_mechanism(const Sw4Input& input, const Sw4Command& c, double sign,
                         ScenarioDraft& draft) {
  if (c.has("fx") || c.has("fy") || c.has("fz")) {
    const double size = sign * c.number({"f0"}, 1);
    const Vec3 f = input.turned({c.number({"fx"}, 0), c.number({"fy"}, 0), c.number({"fz"}, 0)});
    draft.key("force", {size * f[0], size * f[1], size * f[2]});
    return true;
  }
  const double size = sign * c.number({"m0"}, 1);
  if (c.has("strike")) {
    draft.key("strike", c.number({"strike"})).key("dip", c.number({"dip"}));
    draft.key("rake", std::remainder(c.number({"rake"}) + (size < 0 ? 180 : 0), 360))
        .key("m0", std::abs(size));
    return false;
  }
  std::array<Vec3, 3> rows{};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j)
      rows[i][j] =
          size * c.number({std::string{'m', "xyz"[std::min(i, j)], "xyz"[std::max(i, j)]}}, 0);
    rows[i] = input.turned(rows[i]);
  }
  const auto column = [&](int j) { return input.turned({rows[0][j], rows[1][j], rows[2][j]}); };
  draft.moment(
      {column(0)[0], column(1)[1], column(2)[2], column(2)[1], column(2)[0], column(1)[0]});
  return false;
}

void write_sw4_sources(const Sw4Input& input, ScenarioDraft& draft) {
  const Sw4Command* filter = input.last("prefilter");
  const auto write_filter = [&] {
    if (filter == nullptr) return;
    draft.key("low_pass", filter->number({"fc2"}, 1));
    draft.note(
        "the prefilter is a windowed sinc without phase shift here, and no Butterworth filter");
    if (filter->word({"type"}).value_or("bandpass") != "lowpass")
      draft.leave_out(filter->where() + ": its high-pass");
    filter->pass();
  };
  std::set<int> derivatives;  // of SW4's motion, that ours is
  for (const Sw4Command* source : input.all({"source"})) {
    const Sw4Pulse pulse = pulse_of(*source);
    write_sw4_place(input, *source, draft.table("[[source]]"));
    const bool is_force = write_sw4_mechanism(input, *source, pulse.sign, draft);
    draft.key("time_function", pulse.function);
    write_filter();
    derivatives.insert((pulse.is_rate ? 1 : 0) - (is_force ? 0 : 1));
    if (derivatives.size() > 1)
      source->fail("steps and pulses cannot be mixed; import them apart, and add the results");
  }
  if (derivatives.contains(-1))
    draft.note(
        "the pulse is taken as the moment rate, so the velocity here is what SW4 calls "
        "displacement");
  if (derivatives.contains(1))
    draft.note("the force is the rate of SW4's, so the displacement here is SW4's velocity");
  for (const Sw4Command* rupture : input.all({"rupture"})) {
    draft.table("[[source]]").key("file", draft.path_of(rupture->path({"file"})));
    write_filter();
  }
}

}  // namespace

void import_sw4_points(const Sw4Input& input, ScenarioDraft& draft) {
  write_sw4_sources(input, draft);
  int count = 0;
  for (const Sw4Command* c : input.all({"rec", "sac"})) {
    const std::filesystem::path name =
        c->word({"file", "sta"}).value_or(fmt::format("station-{}", ++count));
    write_sw4_place(input, *c, draft.table("[[receiver]]").text("name", name.filename().string()));
    if (c->number({"nsew"}, 0) == 0)
      draft.note("components are east, north and up, and not along SW4's x, y and downward z");
    const std::string wanted = c->word({"variables"}).value_or("displacement");
    if (wanted != "displacement" && wanted != "velocity")
      draft.leave_out("variables=" + wanted + " at receivers; see output.quantities");
    c->pass({"sta", "usgsformat", "sacformat", "writeevery"});
  }
  draft.table("[output]").key("quantities", "[\"displacement\"]");
}

}  // namespace tremula
