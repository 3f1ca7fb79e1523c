// Lines, fields and numbers of text files as people type and save them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/text_file.hpp"

#include "io/text/units.hpp"

namespace tremula {

using Fields = std::vector<std::string>;

constexpr auto kNowhere = std::string_view::npos;
constexpr std::string_view kBlanks = " \t";
constexpr std::string_view kAnyDelimiter = " \t,;|";

struct Line {
  int number = 0;
  std::string_view text;  ///< Without its comment, or the comment's words if it has nothing else.
  bool comment = false;
  int tabs = 0;  ///< Before the text, where they may stand for empty cells.
};

/// Throws InputError.
[[noreturn]] void reject(const std::filesystem::path& path, int line, const std::string& cause);

std::string_view trim(std::string_view text, std::string_view padding = kBlanks);
std::string lower_case(std::string_view text);

/// Undoes the typography of word processors and web pages.
std::string with_plain_signs(std::string_view text);
inline bool is_xml(std::string_view text) { return trim(text, " \t\n").starts_with('<'); }

/// Where blanks delimit, a run of them counts once. Empty fields at the end are dropped.
Fields split(std::string_view text, std::string_view delimiters);
/// Those of a row that is mostly numbers.
std::string_view delimiters_of(std::string_view row);

/// Takes either decimal mark and Fortran's D exponent. The result need not be finite.
std::optional<double> parse_number(std::string text);
bool is_number(const std::string& text);
/// As spreadsheets, R and pandas write a value that is not known.
bool is_void_word(const std::string& field);
bool is_mostly_numbers(const Line& line);

/// A file's lines that have content; XML has none. Throws InputError beyond the limits of size.
class TextLines {
 public:
  explicit TextLines(const std::filesystem::path& file);
  TextLines(const TextLines&) = delete;
  TextLines& operator=(const TextLines&) = delete;

  /// A finite number, with the same decimal mark as all before it. `what` names it in a message.
  double number(const std::string& field, int line, std::string_view what);
  double within(const std::string& field, int line, std::string_view what, double low, double high);
  /// Refuses the file if the marks in all its numbers could as well group thousands.
  void require_certain_marks(std::string_view delimiters) const;

  const std::filesystem::path path;
  const std::string text;
  const std::vector<Line> lines;
  const bool is_windows_1252;

 private:
  TextLines(const std::filesystem::path& file, const DecodedText& content);
  void see_mark(const std::string& number, int line);

  char mark_ = 0;
  std::string first_marked_;
  int first_marked_line_ = 0;
  bool could_group_thousands_ = true;
};

}  // namespace tremula
