// Finite faults in the FSP format of SRCMOD and the USGS.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "io/readers/rupture_file.hpp"
#include "io/text/free_format.hpp"

namespace tremula {
namespace {

constexpr double kFspDegree = std::numbers::pi / 180;
constexpr double kMetresInDegree = 111'195;
/// The format's mark for what is not known.
constexpr double kUnknownInFsp = 999;

/// Reads the lines in their order, so a segment's keys replace those of the whole fault.
class FspReader {
 public:
  explicit FspReader(TextLines& file) : file_(file), format_(file) {}

  std::vector<Subfault> read(std::vector<std::string>& notes) {
    std::string_view rest = file_.text;
    for (line_ = 1; !rest.empty(); ++line_) {
      const std::size_t end = std::min(rest.find('\n'), rest.size());
      const std::string text = lower_case(format_.plain(with_plain_signs(rest.substr(0, end))));
      rest.remove_prefix(std::min(end + 1, rest.size()));
      if (trim(text).starts_with('%') || trim(text).starts_with('#')) {
        read_header(std::string(trim(text, " \t%#")));
      } else if (!columns_.empty() && !trim(text).empty()) {
        read_row(split_numbers(text));
      }
    }
    if (parts_.empty()) reject(file_.path, line_ - 1, "no sub-fault has any slip");
    const auto note = [&](const std::string& text) {
      notes.push_back(file_.path.filename().string() + ": " + text);
    };
    if (rows_ != promised_ && rows_ != key("nx").value_or(0) * key("nz").value_or(0))
      note(fmt::format("it promises {} sub-faults, but has {}", promised_, rows_));
    note(fmt::format("each slip rate is a triangle{}",
                     has("trup") ? "" : ", which starts when a front at avVr arrives"));
    if (!has("sf_moment") && key("mo"))
      note(fmt::format("the rigidity is the model's, so the moment may differ from its {:.4g} N m",
                       *key("mo")));
    return std::move(parts_);
  }

 private:
  void read_header(const std::string& text) {
    if (text.starts_with("coordinates are given")) is_top_centre_ = text.find("top") != kNowhere;
    if (Fields words = split(text, kBlanks);
        words.size() >= 6 && words[0] == "lat" && words[1] == "lon") {
      columns_ = std::move(words);
      return;
    }
    const bool is_window = text.find("shf") != kNowhere;
    for (std::size_t at = text.find('='); at != kNowhere; at = text.find('=', at + 1)) {
      const Fields before = split(text.substr(0, at), " \t:");
      const Fields after = split(text.substr(at + 1), kBlanks);
      if (before.empty() || after.empty()) continue;
      const std::optional<double> value = parse_number(std::string(trim(after[0], ",")));
      if (!value || !std::isfinite(*value)) continue;
      const std::string& name = before.back();
      keys_[name == "strk" ? "strike" : (name == "len" && is_window ? "window" : name)] = *value;
      if (name == "nsbfs") promised_ += *value;
    }
    // Segments use LAT and LON again.
    if (!hypocentre_ && key("lon") && key("lat") && key("dep"))
      hypocentre_ = {keys_["lon"], keys_["lat"], keys_["dep"]};
  }

  std::optional<double> key(const std::string& name) const {
    const auto found = keys_.find(name);
    if (found == keys_.end() || std::abs(found->second) == kUnknownInFsp || found->second == -99)
      return std::nullopt;
    return found->second;
  }
  double needed(const std::string& name, double low, double high, std::string_view why = "") const {
    const std::optional<double> value = key(name);
    if (!value || *value < low || *value > high)
      reject(file_.path, line_,
             fmt::format("the header above needs {} = {:g} to {:g}{}", name, low, high, why));
    return *value;
  }
  bool has(std::string_view column) const { return std::ranges::count(columns_, column) > 0; }
  double cell(std::string_view column, double low, double high) {
    const std::size_t index = std::ranges::find(columns_, column) - columns_.begin();
    if (index == columns_.size())
      reject(file_.path, line_, fmt::format("there is no column {}", column));
    return file_.within(row_[index], line_, column, low, high);
  }

  Subfault placed() {
    Subfault part;
    part.line = line_;
    part.strike = has("strike") ? cell("strike", -360, 720) : needed("strike", -360, 720);
    part.dip = has("dip") ? cell("dip", 0, 180) : needed("dip", 0, 180);
    part.rake = has("rake") ? cell("rake", -720, 720) : needed("rake", -720, 720);
    const double width = 1000 * needed("dz", 1e-4, 900);
    part.area = 1000 * needed("dx", 1e-4, 900) * width;
    const double down = is_top_centre_ ? width / 2 : 0;
    const double across = down * std::cos(kFspDegree * part.dip) / kMetresInDegree;
    const double latitude = cell("lat", -89, 89);
    part.place = {cell("lon", -360, 360) +
                      across * std::cos(kFspDegree * part.strike) / std::cos(kFspDegree * latitude),
                  latitude - across * std::sin(kFspDegree * part.strike)};
    part.depth = 1000 * cell("z", -10, 1000) + down * std::sin(kFspDegree * part.dip);
    return part;
  }

  double start_of(const Subfault& part) {
    if (has("trup")) return cell("trup", -1e3, 1e4);
    if (!hypocentre_)
      reject(file_.path, line_, "the header needs the hypocentre, as LAT, LON and DEP");
    const auto& [longitude, latitude, depth] = *hypocentre_;
    const Vec3 way{std::remainder(part.place.longitude - longitude, 360) * kMetresInDegree *
                       std::cos(kFspDegree * latitude),
                   (part.place.latitude - latitude) * kMetresInDegree, part.depth - 1000 * depth};
    return norm(way) /
           (1000 * needed("avvr", 0.01, 10,
                          ", since there is no column TRUP; a static model has no waves"));
  }

  void add(Subfault part, double slip, double start, double duration) {
    if (slip == 0) return;
    part.slips[0] = slip;
    part.rates[0] = {{start, start + duration / 2, start + duration}, {0, 2 / duration, 0}};
    parts_.push_back(std::move(part));
  }

  void read_row(Fields row) {
    if (row.size() != columns_.size())
      reject(file_.path, line_,
             fmt::format("the row has {} values, but the header {} columns", row.size(),
                         columns_.size()));
    row_ = std::move(row);
    ++rows_;
    Subfault part = placed();
    const double slip = cell("slip", -1e3, 1e3);
    if (slip == 0) return;
    if (has("sf_moment")) part.rigidity = cell("sf_moment", 0, 1e25) / (part.area * std::abs(slip));
    const double start = start_of(part);
    if (!has("tw2")) {
      const double rise = has("rise") ? cell("rise", 0, 900) : 0;
      return add(part, slip, start,
                 rise > 0 ? rise : needed("avtr", 1e-3, 900, ", for the rise time"));
    }
    for (int w = 1; has(fmt::format("tw{}", w)); ++w) {
      if (const std::string rake = fmt::format("raketw{}", w); has(rake))
        part.rake = cell(rake, -720, 720);
      add(part, cell(fmt::format("tw{}", w), -1e3, 1e3), start + (w - 1) * needed("shf", 0, 900),
          needed("window", 1e-3, 900, ", the time windows' LEN"));
    }
  }

  TextLines& file_;
  FreeFormat format_;
  int line_ = 0;
  std::map<std::string, double> keys_;
  std::optional<Vec3> hypocentre_;
  bool is_top_centre_ = true;
  Fields columns_;
  Fields row_;
  double rows_ = 0;
  double promised_ = 0;
  std::vector<Subfault> parts_;
};

}  // namespace

bool is_fsp(const TextLines& file) {
  const std::string start = lower_case(std::string_view(file.text).substr(0, 4000));
  return std::ranges::all_of(std::array{"%", "mech", "strk", "htop"},
                             [&](const char* word) { return start.find(word) != kNowhere; });
}

std::vector<Subfault> read_fsp(TextLines& file, std::vector<std::string>& notes) {
  return FspReader(file).read(notes);
}

}  // namespace tremula
