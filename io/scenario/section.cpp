#include "io/scenario/section.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>

#include "io/scenario/toml_file.hpp"
#include "io/text/text_fields.hpp"
#include "io/text/utc_time.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::size_t kLongestKeyShown = 100;

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced =
          diagonal + (std::tolower(static_cast<unsigned char>(letter)) == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string_view nearest(std::string_view word, const Section::Words& words) {
  return std::ranges::min(words, {}, [&](std::string_view other) {
    return edit_distance(word.substr(0, kLongestKeyShown), other);
  });
}

}  // namespace

Section::Section(const toml::table* table, std::filesystem::path file, std::string name,
                 const Words& known)
    : table_(table), file_(std::move(file)), name_(std::move(name)) {
  if (table_ == nullptr) return;
  for (const auto& [key, value] : *table_) {
    if (std::ranges::find(known, key.str()) == known.end()) {
      fail(key.str(),
           fmt::format("unknown key; the nearest known key is '{}'", nearest(key.str(), known)));
    }
  }
}

Section Section::section(std::string_view key, const Words& known) const {
  if (has(key) && !is_table(key)) fail(key, "must be a table");
  return {has(key) ? find(key)->as_table() : nullptr, file_, full_name(key), known};
}

std::vector<Section> Section::sections(std::string_view key, const Words& known) const {
  std::vector<Section> result;
  if (!has(key)) return result;
  const toml::array* array = find(key)->as_array();
  if (array == nullptr || !(array->empty() || array->is_array_of_tables()))
    fail(key, fmt::format("must be written [[{}]]", full_name(key)));
  for (const toml::node& entry : *array) {
    result.emplace_back(entry.as_table(), file_,
                        fmt::format("{}[{}]", full_name(key), result.size()), known);
  }
  return result;
}

const toml::node& Section::require(std::string_view key) const {
  if (!has(key)) fail(key, "is missing");
  return *find(key);
}

double Section::finite_number(std::string_view key, const toml::node& node) const {
  if (!node.is_number())
    fail(key, node.is_string() ? "must be a number in SI units, without quotes or a unit"
                               : "must be a number");
  const double value = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                         : node.as_floating_point()->get();
  if (!std::isfinite(value)) fail(key, fmt::format("must be a finite number, not {}", value));
  return value;
}

double Section::number(std::string_view key) const { return finite_number(key, require(key)); }

double Section::positive(std::string_view key) const {
  const double value = number(key);
  if (value <= 0) fail(key, fmt::format("must be positive, not {}", value));
  return value;
}

double Section::within(std::string_view key, double low, double high) const {
  const double value = number(key);
  if (value < low || value > high)
    fail(key, fmt::format("must lie between {} and {}, not {}", low, high, value));
  return value;
}

int Section::integer(std::string_view key, int low, int high) const {
  const double value = within(key, low, high);
  if (value != std::floor(value)) fail(key, fmt::format("must be a whole number, not {}", value));
  return static_cast<int>(value);
}

bool Section::flag(std::string_view key) const {
  if (!require(key).is_boolean()) fail(key, "must be true or false");
  return require(key).as_boolean()->get();
}

std::string Section::text(std::string_view key) const {
  if (!require(key).is_string()) fail(key, "must be text in quotes");
  return require(key).as_string()->get();
}

std::vector<std::string> Section::texts(std::string_view key) const {
  const toml::array* array = require(key).as_array();
  if (array == nullptr) return {text(key)};
  std::vector<std::string> result;
  for (const toml::node& entry : *array) {
    if (!entry.is_string()) fail(key, "must be a list of texts in quotes");
    result.push_back(entry.as_string()->get());
  }
  return result;
}

std::size_t Section::index_of(std::string_view key, const std::string& word,
                              const Words& choices) const {
  const auto found = std::ranges::find(choices, word == "meters" ? "metres" : lower_case(word));
  if (found == choices.end())
    fail(key, fmt::format("must be one of \"{}\", not \"{}\"", fmt::join(choices, "\", \""), word));
  return found - choices.begin();
}

std::size_t Section::choice(std::string_view key, const Words& choices) const {
  return index_of(key, text(key), choices);
}

std::vector<std::size_t> Section::choices(std::string_view key, const Words& choices) const {
  std::vector<std::size_t> indices;
  for (const std::string& word : texts(key)) indices.push_back(index_of(key, word, choices));
  return indices;
}

double Section::utc(std::string_view key) const {
  std::ostringstream written;
  if (const auto* moment = require(key).as_date_time()) written << *moment;
  if (const auto* day = require(key).as_date()) written << *day;
  const std::optional<double> time = parse_utc(is_text(key) ? text(key) : written.str());
  if (!time) fail(key, "must be a time such as 1994-01-17T12:30:55.4Z");
  return *time;
}

std::vector<double> Section::numbers(std::string_view key, std::size_t fewest,
                                     std::size_t most) const {
  const toml::array* array = require(key).as_array();
  if (array == nullptr || array->size() < fewest || array->size() > most) {
    const std::string more =
        most == fewest ? "" : (most == fewest + 1 ? fmt::format(" or {}", most) : " or more");
    fail(key, fmt::format("must be a list of {}{} numbers", fewest, more));
  }
  std::vector<double> values;
  for (const toml::node& entry : *array) values.push_back(finite_number(key, entry));
  return values;
}

std::filesystem::path Section::existing(std::string_view key, const std::string& name) const {
  std::filesystem::path path = file_.parent_path() / name;
  std::error_code error;
  if (!std::filesystem::exists(path, error))
    fail(key, fmt::format("the file {} does not exist", path.string()));
  return path;
}

std::filesystem::path Section::file(std::string_view key) const { return existing(key, text(key)); }

std::vector<std::filesystem::path> Section::files(std::string_view key) const {
  std::vector<std::filesystem::path> paths;
  for (const std::string& name : texts(key)) paths.push_back(existing(key, name));
  if (paths.empty()) fail(key, "must name a file");
  return paths;
}

std::string Section::full_name(std::string_view key) const {
  return name_ + (name_.empty() || key.empty() ? "" : ".") +
         std::string(key.substr(0, kLongestKeyShown));
}

std::string Section::where(std::string_view key) const {
  const toml::node* node = has(key) ? find(key) : table_;
  std::string place;
  if (node != nullptr && (has(key) || !name_.empty())) {
    const toml::source_region& source = node->source();
    place = source.path && *source.path != kOverride ? fmt::format(":{}", source.begin.line)
                                                     : fmt::format(" ({})", kOverride);
  }
  return fmt::format("{}{}: {}", file_.string(), place, full_name(key));
}

void Section::fail(std::string_view key, std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", where(key), cause));
}

void Section::forbid(const Words& keys, std::string_view cause) const {
  for (const std::string_view key : keys) {
    if (has(key)) fail(key, cause);
  }
}

}  // namespace tremula
