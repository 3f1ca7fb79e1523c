#include "io/scenario/toml_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostScenarioBytes = std::size_t{64} << 20;
/// Of brackets, and of the parts of a key. The parser recurses on both.
constexpr int kDeepestToml = 32;
constexpr std::string_view kTooDeep = "keys or brackets are nested over 32 deep";

/// The position of the last quote of the string that opens at `at`.
std::size_t end_of_string(std::string_view text, std::size_t at) {
  const char quote = text[at];
  const std::string triple(3, quote);
  const bool is_long = text.substr(at, 3) == triple;
  for (at += is_long ? 3 : 1; at < text.size(); ++at) {
    if (text[at] == '\\' && quote == '"') {
      ++at;
    } else if (is_long ? text.substr(at, 3) == triple : text[at] == quote || text[at] == '\n') {
      return is_long ? std::min(text.find_first_not_of(quote, at), text.size()) - 1 : at;
    }
  }
  return text.size();
}

/// The position at which the text is nested too deeply, if anywhere.
std::size_t find_excess(std::string_view text) {
  int brackets = 0;
  int dots = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '#') {
      at = std::min(text.find('\n', at), text.size()) - 1;
    } else if (c == '"' || c == '\'') {
      at = end_of_string(text, at);
    } else if (c == '.') {
      ++dots;
    } else if (std::string_view("[]{}=,\n").find(c) != kNowhere) {
      dots = 0;
      brackets = std::max(0, brackets + (c == '[' || c == '{') - (c == ']' || c == '}'));
    }
    if (brackets > kDeepestToml || dots >= kDeepestToml) return at;
  }
  return kNowhere;
}

/// The likely remedy for a line that is no TOML.
std::string_view remedy_for(std::string_view text, std::size_t number) {
  for (; number > 1 && text.find('\n') != kNowhere; --number)
    text.remove_prefix(text.find('\n') + 1);
  const std::string_view line = text.substr(0, text.find_first_of("\n#"));
  const std::string_view value = trim(line.substr(line.find('=') + 1));
  if (with_plain_signs(line) != line) return "; retype its curly quotes, dashes or special blanks";
  if (line.find('\\') != kNowhere) return "; write a path with / in place of \\";
  if (line.find('=') == kNowhere || value.empty()) return "";
  if (is_number(std::string(value)))
    return "; write a number with a decimal point, and digits on both sides of it";
  if (value.find_first_of("\"'[{") != kNowhere) return "";
  return "; write a number in SI units without a unit, and put text or a formula in quotes";
}

std::vector<std::string> split_path(std::string_view path) {
  std::vector<std::string> parts(1);
  for (const char letter : path) {
    if (letter == '.' || letter == '[') {
      parts.emplace_back();
    } else if (letter != ']' && letter != ' ') {
      parts.back() += letter;
    }
  }
  return parts;
}

/// A table whose key "value" holds the text as TOML, or else as a string.
toml::table parse_value(const std::string& text) {
  try {
    return toml::parse("value = " + text, kOverride);
  } catch (const toml::parse_error&) {
    return toml::table{{"value", text}};
  }
}

void apply_override(toml::table& root, const std::string& assignment) {
  const auto refuse = [&](std::string_view cause) {
    return InputError(fmt::format("--set {:.200}: {}", assignment, cause));
  };
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) throw refuse("expected KEY=VALUE");
  if (find_excess(std::string_view(assignment).substr(equals + 1)) != kNowhere)
    throw refuse(kTooDeep);
  toml::table parsed = parse_value(assignment.substr(equals + 1));
  const std::vector<std::string> parts = split_path(std::string_view(assignment).substr(0, equals));
  if (std::ssize(parts) > kDeepestToml) throw refuse(kTooDeep);
  toml::node* node = &root;
  for (const std::string& part : parts) {
    const bool is_last = &part == &parts.back();
    if (toml::table* table = node->as_table()) {
      if (is_last)
        parsed["value"].visit(
            [&](auto& value) { table->insert_or_assign(part, std::move(value)); });
      node = &table->emplace<toml::table>(part).first->second;
    } else if (toml::array* array = node->as_array()) {
      std::size_t index = 0;
      const auto [end, error] = std::from_chars(part.data(), part.data() + part.size(), index);
      if (error != std::errc() || end != part.data() + part.size() || index >= array->size()) {
        throw refuse(fmt::format("expected an index under {} in place of '{}', as in layer[0].vs",
                                 array->size(), part));
      }
      if (is_last)
        parsed["value"].visit([&](auto& value) {
          array->replace(array->cbegin() + static_cast<std::ptrdiff_t>(index), std::move(value));
        });
      node = array->get(index);
    } else {
      throw refuse(fmt::format("'{}' follows a key that is not a table", part));
    }
  }
}

}  // namespace

toml::table parse_with_overrides(const std::filesystem::path& file,
                                 const std::vector<std::string>& overrides) {
  const std::string text = decode_text_file(file, kMostScenarioBytes).text;
  if (const std::size_t at = find_excess(text); at != kNowhere)
    throw InputError(fmt::format("{}:{}: {}", file.string(),
                                 1 + std::ranges::count(text.substr(0, at), '\n'), kTooDeep));
  toml::table root;
  try {
    root = toml::parse(text, file.string());
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    throw InputError(fmt::format("{}:{}: {}{}", file.string(), line, error.description(),
                                 remedy_for(text, line)));
  }
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  return root;
}

}  // namespace tremula
