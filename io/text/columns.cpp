#include "io/text/columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "io/text/units.hpp"

namespace tremula {
namespace {

constexpr std::string_view kWordBreaks = " \t_-/.,^*";
constexpr std::size_t kLongestUnit = 40;
constexpr std::size_t kMostColumnsInNote = 20;

bool is_unit_word(const std::string& word) {
  static const Fields kWords = split(
      "m km cm mm ft feet foot metre metres meter meters kilometre kilometres kilometer kilometers "
      "s sec seconds ms kms cms mps kmps g kg cc gcc gcm3 kgm3 m3 cm3 m\u00B3 cm\u00B3 deg degree "
      "degrees",
      kBlanks);
  return std::ranges::count(kWords, word) > 0;
}

/// Such as "g_cm3", "km per s" or "m s-1".
bool is_spelled_unit(std::string_view text) {
  if (text.size() > kLongestUnit) return false;
  const Fields words = split(text, kWordBreaks);
  const auto fits = [](const std::string& word) {
    return is_unit_word(word) || word == "per" || word == "1" || word == "3";
  };
  return !words.empty() && is_unit_word(words[0]) && std::ranges::all_of(words, fits);
}

/// Where the name ends and the unit follows.
std::size_t end_of_name(std::string_view text) {
  if (const std::size_t bracket = text.find_first_of("(["); bracket != kNowhere) return bracket;
  const std::size_t earliest = std::max(text.size(), kLongestUnit + 2) - kLongestUnit - 1;
  for (std::size_t at = text.find_first_of(kWordBreaks, earliest); at != kNowhere;
       at = text.find_first_of(kWordBreaks, at + 1)) {
    // The s of v_s and q_s is no second.
    const bool is_subscript =
        at == 1 && (text[0] == 'v' || text[0] == 'q') && text.substr(2).starts_with('s');
    if (!is_subscript && is_spelled_unit(text.substr(at + 1))) return at;
  }
  return text.size();
}

}  // namespace

Heading heading_of(std::string_view text) {
  const std::string plain = lower_case(trim(text, " \t#"));
  const std::size_t end = end_of_name(plain);
  Heading heading{plain.substr(0, end), plain.substr(std::min(end + 1, plain.size()))};
  if (heading.name.ends_with(" in") || heading.name.ends_with("_in"))
    heading.name.resize(heading.name.size() - 3);
  if (heading.unit.starts_with("in ")) heading.unit.erase(0, 3);
  std::erase_if(heading.name,
                [](char c) { return std::string_view(" \t_-.,").find(c) != kNowhere; });
  std::erase_if(heading.unit, [](char c) { return std::string_view(" \t)]").find(c) != kNowhere; });
  return heading;
}

Fields split_labels(std::string_view text, std::string_view delimiters) {
  if (delimiters != kBlanks) return split(text, delimiters);
  Fields labels;
  bool is_open = false;
  for (const std::string& word : split(text, kBlanks)) {
    if (!labels.empty() && (is_open || word.starts_with('(') || word.starts_with('['))) {
      labels.back() += " " + word;
    } else {
      labels.push_back(word);
    }
    if (const std::size_t at = word.find_last_of("()[]"); at != kNowhere)
      is_open = word[at] == '(' || word[at] == '[';
  }
  return labels;
}

bool add_units(Fields& labels, const Fields& row) {
  const auto bare = [](const std::string& field) { return lower_case(trim(field, " ()[]-")); };
  const auto is_unit = [&](const std::string& field) {
    const std::string unit = bare(field);
    return is_spelled_unit(unit) || unit == "\u00B0" || si_factor(unit, Dimension::kSpeed) != 0 ||
           si_factor(unit, Dimension::kDensity) != 0 || si_factor(unit, Dimension::kLength) != 0;
  };
  const auto filled =
      std::ranges::count_if(row, [&](const std::string& f) { return !bare(f).empty(); });
  const auto units = std::ranges::count_if(row, is_unit);
  if (row.size() > labels.size() || units == 0 || 2 * units < filled) return false;
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (!bare(row[i]).empty() && heading_of(labels[i]).unit.empty())
      labels[i] += " (" + bare(row[i]) + ")";
  }
  return true;
}

Columns::Columns(const Fields& labels, std::filesystem::path path, int line)
    : is_taken_(labels.size()), path_(std::move(path)), line_(line) {
  if (labels.size() > kMostColumns) reject(path_, line_, "the header has over 10,000 columns");
  for (const std::string& label : labels)
    columns_.push_back({columns_.size(), label, heading_of(label)});
}

bool Columns::has(Names names) const {
  return std::ranges::any_of(columns_, [&](const NamedColumn& column) {
    return std::ranges::count(names, column.heading.name) > 0;
  });
}

std::optional<NamedColumn> Columns::take(Names names) {
  for (const std::string_view name : names) {
    const auto is_so_named = [&](const NamedColumn& column) { return column.heading.name == name; };
    const auto found = std::ranges::find_if(columns_, is_so_named);
    if (found == columns_.end()) continue;
    const auto twin = std::find_if(found + 1, columns_.end(), is_so_named);
    if (twin != columns_.end())
      reject(path_, line_,
             fmt::format("two columns hold the {}, '{:.40}' and '{:.40}'; rename one",
                         *names.begin(), found->label, twin->label));
    is_taken_[found->index] = true;
    return *found;
  }
  return std::nullopt;
}

std::vector<NamedColumn> Columns::unused() const {
  std::vector<NamedColumn> rest;
  for (const NamedColumn& column : columns_) {
    if (!is_taken_[column.index] && !column.label.empty()) rest.push_back(column);
  }
  return rest;
}

void Columns::note_unused(std::vector<std::string>& notes, const Fields& others) const {
  Fields labels;
  for (const NamedColumn& column : unused()) labels.push_back(column.label);
  labels.insert(labels.end(), others.begin(), others.end());
  if (labels.empty()) return;
  const std::size_t count = labels.size();
  labels.resize(std::min(count, kMostColumnsInNote));
  notes.push_back(
      fmt::format("{}: {} '{}'{} {} not used", path_.filename().string(),
                  count == 1 ? "column" : "columns", fmt::join(labels, "', '"),
                  count > labels.size() ? fmt::format(" and {} more", count - labels.size()) : "",
                  count == 1 ? "is" : "are"));
}

}  // namespace tremula
