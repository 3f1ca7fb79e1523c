// The interfaces, regions and materials of SPECFEM3D's internal mesher.
#include <fmt/format.h>

#include <algorithm>

#include "io/peers/specfem_files.hpp"
#include "io/text/free_format.hpp"
#include "support/input_error.hpp"
#include "support/limits.hpp"

namespace tremula {
namespace {

constexpr double kMostInterfaceIntervals = 500;

/// A file's words, whatever lines they are on.
class InterfaceWords {
 public:
  explicit InterfaceWords(const std::filesystem::path& path) : file_(path) {}
  std::string word() {
    while (words_.empty()) {
      if (next_ == file_.lines.size()) throw InputError(file_.path.string() + " ends too soon");
      const Line& line = file_.lines[next_++];
      if (!line.comment) words_ = split(line.text.substr(0, line.text.find('!')), kBlanks);
      std::ranges::reverse(words_);
    }
    std::string next = std::move(words_.back());
    words_.pop_back();
    return next;
  }
  double number(double low = -1e9, double high = 1e9) {
    const std::string next = word();
    return file_.within(next, file_.lines[next_ - 1].number, "a value", low, high);
  }

 private:
  TextLines file_;
  std::size_t next_ = 0;
  Fields words_;
};

/// A function of x and y in the scenario's frame, and the spacing that resolves it.
struct SpecfemSurface {
  std::function<double(double, double)> z;
  double spacing = kHuge;
};

/// By Newton's method, from a point within the block.
std::array<double, 2> degrees_at(SpecfemInput& input, std::array<double, 2> guess, double x,
                                 double y) {
  constexpr double kStep = 1e-4;
  for (int i = 0; i < 4; ++i) {
    const auto at = input.in_metres(guess[0], guess[1]);
    const auto east = input.in_metres(guess[0] + kStep, guess[1]);
    const auto north = input.in_metres(guess[0], guess[1] + kStep);
    const std::array j{east[0] - at[0], north[0] - at[0], east[1] - at[1], north[1] - at[1]};
    const double scale = kStep / (j[0] * j[3] - j[1] * j[2]);
    guess[0] += scale * (j[3] * (x - at[0]) - j[1] * (y - at[1]));
    guess[1] += scale * (j[0] * (y - at[1]) - j[2] * (x - at[0]));
  }
  return guess;
}

/// Bilinear, and constant beyond its edges.
SpecfemSurface read_interface(SpecfemInput& input, InterfaceWords& list) {
  const bool in_degrees = !trim(lower_case(list.word()), ".").starts_with('t') && input.to_utm;
  const std::array counts{std::lround(list.number(2, 1e5)), std::lround(list.number(2, 1e5))};
  const std::array first{list.number(), list.number()};
  const std::array steps{list.number(1e-9), list.number(1e-9)};
  InterfaceWords words(input.mesher.file.path.parent_path() / list.word());
  std::vector<double> values;
  while (std::ssize(values) < counts[0] * counts[1]) values.push_back(words.number());
  if (std::ranges::count(values, values[0]) == std::ssize(values))
    return {[z = values[0]](double, double) { return z; }};
  const std::array corner{input.mesher.number("longitude_min"),
                          input.mesher.number("latitude_min")};
  return {
      [=, &input](double x, double y) {
        const std::array place = in_degrees ? degrees_at(input, corner, x, y) : std::array{x, y};
        std::array<long, 2> low{};
        std::array<double, 2> w{};
        for (int a = 0; a < 2; ++a) {
          const double index =
              std::clamp((place[a] - first[a]) / steps[a], 0.0, static_cast<double>(counts[a] - 1));
          low[a] = std::min(static_cast<long>(index), counts[a] - 2);
          w[a] = index - static_cast<double>(low[a]);
        }
        const double* v = &values[low[1] * counts[0] + low[0]];
        return std::lerp(std::lerp(v[0], v[1], w[0]),
                         std::lerp(v[counts[0]], v[counts[0] + 1], w[0]), w[1]);
      },
      std::min(steps[0], steps[1]) * (in_degrees ? 1e5 : 1)};
}

/// The top of each layer of elements, from the bottom up.
std::vector<SpecfemSurface> element_tops(SpecfemInput& input) {
  InterfaceWords list(input.mesher.file.path.parent_path() /
                      input.mesher.word("interfaces_file", "interfaces.dat"));
  std::vector<SpecfemSurface> interfaces{{[z = input.block[2].low](double, double) { return z; }}};
  for (long count = std::lround(list.number(1, 1000)); count > 0; --count)
    interfaces.push_back(read_interface(input, list));
  std::vector<SpecfemSurface> tops;
  for (std::size_t i = 1; i < interfaces.size(); ++i) {
    const auto ends = std::make_shared<const std::array<SpecfemSurface, 2>>(
        std::array{interfaces[i - 1], interfaces[i]});
    const int count = static_cast<int>(list.number(1, 10'000));
    for (int k = 1; k < count; ++k)
      tops.push_back({[ends, w = 1.0 * k / count](double x, double y) {
                        return std::lerp((*ends)[0].z(x, y), (*ends)[1].z(x, y), w);
                      },
                      std::min((*ends)[0].spacing, (*ends)[1].spacing)});
    tops.push_back(interfaces[i]);
  }
  return tops;
}

/// The material of each layer of elements.
std::vector<long> element_materials(SpecfemInput& input, std::size_t layers, ScenarioDraft& draft) {
  ParameterFile& mesher = input.mesher;
  std::vector<long> materials(layers);
  for (const Line& row : mesher.rows("nregions")) {
    const Fields words = split(row.text, kBlanks);
    if (words.size() < 7) reject(mesher.file.path, row.number, "a region needs seven numbers");
    const auto number = [&](int i, double low, double high) {
      return std::lround(mesher.file.within(words[i], row.number, "a region's number", low, high));
    };
    if (number(0, 1, 1e6) > 1 || number(2, 1, 1e6) > 1 ||
        number(1, 1, 1e6) < std::lround(mesher.number("nex_xi")) ||
        number(3, 1, 1e6) < std::lround(mesher.number("nex_eta"))) {
      draft.leave_out(fmt::format(
          "Mesh_Par_file, line {}: THIS PART OF THE MEDIUM, which has sides", row.number));
      continue;
    }
    const auto most = static_cast<double>(layers);
    for (long k = number(4, 1, most); k <= number(5, 1, most); ++k)
      materials[k - 1] = number(6, -1e6, 1e6);
  }
  if (const auto gap = std::ranges::find(materials, 0); gap != materials.end())
    throw InputError(fmt::format("{}: no region fills the whole of the elements' layer {}",
                                 mesher.file.path.string(), gap - materials.begin() + 1));
  return materials;
}

void write_tomography(const SpecfemInput& input, const std::string& name, ScenarioDraft& draft) {
  draft.key("file", draft.path_of(input.data / ".." /
                                  input.solver.word("tomography_path", "DATA/tomo_files") / name));
}

/// A row has its number, the density, vp, vs, Q of bulk, Q of shear, a flag for anisotropy, and a
/// domain.
void write_material(SpecfemInput& input, long id, ScenarioDraft& draft) {
  TextLines& file = input.mesher.file;
  for (const Line& row : input.mesher.rows("nmaterials")) {
    const Fields words = split(row.text, kBlanks);
    const auto number = [&](std::size_t i) {
      return file.number(i < words.size() ? words[i] : "", row.number, "a material's value");
    };
    if (std::lround(number(0)) != id) continue;
    if (id < 0) {
      if (words.size() < 4 || lower_case(words[1]) != "tomography")
        reject(file.path, row.number, "a negative material must be a tomography file");
      write_tomography(input, words[3], draft);
      return;
    }
    if (words.size() > 9)
      reject(file.path, row.number,
             "a porous material cannot be imported; write its layer's key pores");
    const bool has_bulk = words.size() >= 8;
    const double vs = number(has_bulk ? 7 : 6) == 1 ? 0 : number(3);
    draft.key("vp", number(2)).key("vs", vs).key("rho", number(1));
    if (number(has_bulk ? 6 : 5) != 0)
      draft.leave_out(fmt::format("the anisotropy of material {}", id));
    if (!input.solver.flag("attenuation") || vs == 0) return;
    const auto inverse = [](double q) { return q <= 0 || q >= 9999 ? 0 : 1 / q; };
    const double shear = inverse(number(has_bulk ? 5 : 4));
    const double share = 4 * std::pow(vs / number(2), 2) / 3;
    if (shear > 0)
      draft.key("qp", 1 / (share * shear + (has_bulk ? (1 - share) * inverse(number(4)) : 0)))
          .key("qs", 1 / shear);
    return;
  }
  throw InputError(fmt::format("{}: there is no material {}", file.path.string(), id));
}

/// The name of a new file of points.
std::string surface_file(const SpecfemSurface& surface, const Box& domain, std::string_view name,
                         ScenarioDraft& draft) {
  std::array<int, 2> n{};
  for (int a = 0; a < 2; ++a)
    n[a] = static_cast<int>(std::clamp(std::ceil(2 * domain[a].length() / surface.spacing), 16.0,
                                       kMostInterfaceIntervals));
  std::string text = "x y z\n";
  for (int j = -1; j <= n[1] + 1; ++j) {
    for (int i = -1; i <= n[0] + 1; ++i) {
      const double x = domain[0].at(1.0 * i / n[0]);
      const double y = domain[1].at(1.0 * j / n[1]);
      text += fmt::format("{:.12g} {:.12g} {:.8g}\n", x, y, surface.z(x, y));
    }
  }
  return draft.add_file(fmt::format("{}.xyz", name), text);
}

}  // namespace

void import_specfem_layers(SpecfemInput& input, const Box& domain, ScenarioDraft& draft) {
  const std::vector<SpecfemSurface> tops = element_tops(input);
  const std::vector<long> materials = element_materials(input, tops.size(), draft);
  if (tops.back().spacing < kHuge) {
    draft.table("[topography]").key("file", surface_file(tops.back(), domain, "terrain", draft));
  } else if (const double z = tops.back().z(0, 0); z != 0) {
    draft.table("[topography]").text("formula", toml_number(z));
  }
  if (input.solver.flag("attenuation"))
    draft.table("[attenuation]")
        .key("reference_frequency", input.solver.number("attenuation_f0_reference"));
  if (input.solver.word("model", "") == "tomo")
    return write_tomography(input, "tomography_model.xyz", draft.table("[[layer]]"));
  for (std::size_t k = tops.size(); k-- > 0;) {
    const bool is_first = k + 1 == tops.size();
    if (!is_first && materials[k] == materials[k + 1]) continue;
    draft.table("[[layer]]");
    if (!is_first)
      draft.key("top", tops[k].spacing == kHuge
                           ? toml_number(tops[k].z(0, 0))
                           : fmt::format("{{ file = {} }}",
                                         surface_file(tops[k], domain,
                                                      fmt::format("interface-{}", k + 1), draft)));
    write_material(input, materials[k], draft);
  }
}

}  // namespace tremula
