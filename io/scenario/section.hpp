#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tremula {

/// A table of a scenario file. Every fault is an InputError with the file, line, key and cause.
class Section {
 public:
  using Words = std::vector<std::string_view>;

  /// Refuses keys other than `known`. A null `table` is an empty one.
  Section(const toml::table* table, std::filesystem::path file, std::string name,
          const Words& known);

  Section section(std::string_view key, const Words& known) const;
  std::vector<Section> sections(std::string_view key, const Words& known) const;

  bool has(std::string_view key) const { return find(key) != nullptr; }
  bool is_text(std::string_view key) const { return has(key) && find(key)->is_string(); }
  bool is_list(std::string_view key) const { return has(key) && find(key)->is_array(); }
  bool is_table(std::string_view key) const { return has(key) && find(key)->is_table(); }

  /// These require their key. Numbers are finite.
  double number(std::string_view key) const;
  double positive(std::string_view key) const;
  double within(std::string_view key, double low, double high) const;
  int integer(std::string_view key, int low, int high) const;
  bool flag(std::string_view key) const;
  std::string text(std::string_view key) const;
  /// The index of the key's text among `choices`.
  std::size_t choice(std::string_view key, const Words& choices) const;
  std::vector<double> numbers(std::string_view key, std::size_t fewest, std::size_t most) const;
  /// The indices among `choices` of a list of texts.
  std::vector<std::size_t> choices(std::string_view key, const Words& choices) const;
  /// Seconds since 1970, from a TOML date or from text.
  double utc(std::string_view key) const;
  /// An existing file, named relative to the scenario.
  std::filesystem::path file(std::string_view key) const;
  /// One such, or a list.
  std::vector<std::filesystem::path> files(std::string_view key) const;

  double number_or(std::string_view key, double fallback) const {
    return has(key) ? number(key) : fallback;
  }
  std::optional<double> optional_positive(std::string_view key) const {
    return has(key) ? std::optional(positive(key)) : std::nullopt;
  }

  /// "file:line: section.key"; of the section itself if the key is empty.
  std::string where(std::string_view key = {}) const;
  [[noreturn]] void fail(std::string_view key, std::string_view cause) const;
  /// Fails on the first of `keys` that is present.
  void forbid(const Words& keys, std::string_view cause) const;

 private:
  const toml::node* find(std::string_view key) const {
    return table_ != nullptr ? table_->get(key) : nullptr;
  }
  const toml::node& require(std::string_view key) const;
  double finite_number(std::string_view key, const toml::node& node) const;
  std::vector<std::string> texts(std::string_view key) const;
  std::size_t index_of(std::string_view key, const std::string& word, const Words& choices) const;
  std::filesystem::path existing(std::string_view key, const std::string& name) const;
  std::string full_name(std::string_view key) const;

  const toml::table* table_;
  std::filesystem::path file_;
  std::string name_;
};

}  // namespace tremula
