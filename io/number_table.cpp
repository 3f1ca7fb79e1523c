#include "io/number_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "curvilinear/input_error.hpp"
#include "io/text_file.hpp"

namespace tremula {
namespace {

using Fields = std::vector<std::string>;

constexpr std::string_view kBlanks = " \t";
constexpr std::string_view kAnyDelimiter = " \t,;|";
constexpr auto kNowhere = std::string_view::npos;

struct Line {
  int number = 0;
  std::string_view text;  // Without its comment, or the comment's words if it has nothing else.
  bool comment = false;
};

[[noreturn]] void reject(const std::filesystem::path& path, int line, const std::string& cause) {
  throw InputError(fmt::format("{}, line {}: {}", path.string(), line, cause));
}

std::string_view trim(std::string_view text, std::string_view padding = kBlanks) {
  const std::size_t first = text.find_first_not_of(padding);
  if (first == kNowhere) return {};
  return text.substr(first, text.find_last_not_of(padding) + 1 - first);
}

/// Undoes the typography of word processors and web pages.
std::string with_plain_signs(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kPlain = {
      {{"\u2212", "-"},
       {"\u00A0", " "},
       {"\u202F", " "},
       {"\u200B", ""},
       {"\uFEFF", ""},
       {"\u201C", "\""},
       {"\u201D", "\""}}};
  std::string result;
  while (!text.empty()) {
    const auto starts = [&](const auto& sign) { return text.starts_with(sign.first); };
    const auto* sign = (text[0] & 0x80) == 0 ? kPlain.end() : std::ranges::find_if(kPlain, starts);
    result += sign == kPlain.end() ? text.substr(0, 1) : sign->second;
    text.remove_prefix(sign == kPlain.end() ? 1 : sign->first.size());
  }
  return result;
}

/// A spreadsheet's #N/A or #DIV/0! is a failed cell, and dropping its row would go unnoticed.
bool is_comment(std::string_view line) {
  line = trim(line, " \t\"");
  const std::string_view word = line.substr(0, line.find_first_of(" \t,;|\""));
  const bool failed_cell = word == "#N/A" || word.ends_with('!') || word.ends_with('?');
  return line.starts_with('#') && !(failed_cell && word.size() > 2);
}

std::vector<Line> lines_with_content(std::string_view text) {
  std::vector<Line> lines;
  for (int number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    const bool comment = is_comment(line);
    if (comment) {
      line = trim(line, " \t#");
    } else {
      line = line.substr(0, std::min(line.find(" #"), line.find("\t# ")));
    }
    if (!trim(line, " \t,;|\"").empty()) lines.push_back({number, trim(line), comment});
  }
  return lines;
}

/// Where blanks delimit, a run of them counts once. Empty fields at the end are dropped.
Fields split(std::string_view text, std::string_view delimiters) {
  Fields fields(1);
  bool quoted = false;
  for (const char c : text) {
    if (c == '"') {
      quoted = !quoted;
    } else if (quoted || delimiters.find(c) == kNowhere) {
      fields.back() += c;
    } else if (!fields.back().empty() || !delimiters.starts_with(' ')) {
      fields.emplace_back();
    }
  }
  for (std::string& field : fields) field = std::string(trim(field, " \t'"));
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

/// Takes either decimal mark and Fortran's D exponent. The result need not be finite.
std::optional<double> parse_number(std::string text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.erase(0, 1);
  std::ranges::replace(text, ',', '.');
  std::ranges::replace_if(
      text, [](char c) { return c == 'D' || c == 'd' || c == 'E'; }, 'e');
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return {};
  if (error == std::errc::result_out_of_range) return text.find("e-") == kNowhere ? HUGE_VAL : 0;
  return value;
}

bool is_number(const std::string& text) { return parse_number(text).has_value(); }

[[noreturn]] void reject_field(const std::filesystem::path& path, int line, const Fields& fields,
                               std::size_t column) {
  reject(path, line,
         fmt::format("'{:.40}' in column {} is not a finite number", fields[column], column + 1));
}

double finite_number(const std::filesystem::path& path, int line, const Fields& fields,
                     std::size_t column) {
  const double value = parse_number(fields[column]).value_or(NAN);
  if (!std::isfinite(value)) reject_field(path, line, fields, column);
  return value;
}

bool is_mostly_numbers(const Line& line) {
  const Fields words = split(line.text, kAnyDelimiter);
  return !line.comment && 2 * std::ranges::count_if(words, is_number) > std::ssize(words);
}

std::string_view delimiters_of(std::string_view row) {
  for (const std::string_view mark : {";", "|"}) {
    if (split(row, mark).size() > 1) return mark;
  }
  // In "0,5 1,5" every word is a number; in "0,5, 1" and "0,5,1" not.
  const Fields words = split(row, kBlanks);
  const auto whole = [](const std::string& word) {
    return is_number(word) && !word.starts_with(',') && !word.ends_with(',');
  };
  if (words.size() > 1 && std::ranges::all_of(words, whole)) return kBlanks;
  return row.find(',') == kNowhere ? kBlanks : ",";
}

Fields split_header(std::string_view text, std::string_view delimiters, std::size_t columns) {
  if (delimiters != kBlanks) return split(text, delimiters);
  for (const std::string_view mark : {"\t", ","}) {
    if (Fields names = split(text, mark); names.size() == columns) return names;
  }
  Fields names;
  for (const std::string& word : split(text, kBlanks)) {
    const bool unit = !names.empty() && (word.starts_with('(') || word.starts_with('['));
    if (unit) {
      names.back() += " " + word;
    } else {
      names.push_back(word);
    }
  }
  return names;
}

/// From the lines above the first row, which has `columns` fields.
Fields find_header(const std::filesystem::path& path, const std::vector<Line>& above,
                   std::string_view delimiters, std::size_t columns) {
  const auto names_in = [&](const Line& line) {
    Fields names = split_header(line.text, delimiters, columns);
    return names.size() == columns && std::ranges::none_of(names, is_number) ? names : Fields{};
  };
  const auto plain = std::find_if(above.rbegin(), above.rend(), [](const Line& line) {
    return !line.comment && !line.text.starts_with("sep=");
  });
  if (plain != above.rend()) {
    if (Fields names = names_in(*plain); !names.empty()) return names;
    const Fields fields = split_header(plain->text, delimiters, columns);
    if (fields.size() == columns) {
      reject(path, plain->number, "this is neither a header nor a row of numbers");
    }
    const bool title = fields.size() == 1 && fields[0].find(' ') != kNowhere;
    if (!title) {
      reject(path, plain->number,
             fmt::format("the header has {} names but the first row has {} values; put one "
                         "line of names right above the numbers, use one "
                         "delimiter and decimal points, and start a title with #",
                         fields.size(), columns));
    }
  }
  return !above.empty() && above.back().comment ? names_in(above.back()) : Fields{};
}

/// Decides whether the points and commas inside numbers can only be decimal marks.
class DecimalMarks {
 public:
  explicit DecimalMarks(const std::filesystem::path& path) : path_(path) {}

  void see(const std::string& number, int line) {
    const std::string_view digits = trim(number, "+-");
    const std::size_t at = digits.find_first_of(".,");
    if (at == kNowhere) return;
    if (mark_ == 0) {
      mark_ = digits[at];
      first_ = number;
      first_line_ = line;
    } else if (mark_ != digits[at]) {
      reject(path_, line,
             fmt::format("'{}' and '{}' on line {} mix points and commas; use one "
                         "decimal mark and no thousands separator",
                         number, first_, first_line_));
    }
    could_group_thousands_ = could_group_thousands_ && at >= 1 && at <= 3 && digits[0] != '0' &&
                             digits.size() == at + 4 &&
                             digits.find_first_not_of("0123456789", at + 1) == kNowhere;
  }

  /// Semicolons go with decimal commas, other delimiters with points. The unusual mark needs proof.
  void require_certain(std::string_view delimiters) const {
    if (mark_ != (delimiters == ";" ? '.' : ',') || !could_group_thousands_) return;
    reject(path_, first_line_,
           fmt::format("'{}' may have a decimal mark or a thousands separator; save the file with "
                       "commas between the values and decimal points",
                       first_));
  }

 private:
  const std::filesystem::path& path_;
  char mark_ = 0;
  std::string first_;
  int first_line_ = 0;
  bool could_group_thousands_ = true;
};

}  // namespace

NumberTable read_number_table(const std::filesystem::path& path) {
  const std::string text = with_plain_signs(read_text_file(path));
  const std::vector<Line> lines = lines_with_content(text);
  const auto first = std::ranges::find_if(lines, is_mostly_numbers);
  if (first == lines.end()) throw InputError(path.string() + " holds no row of numbers");

  const std::string_view delimiters = delimiters_of(first->text);
  const Fields first_fields = split(first->text, delimiters);
  const std::size_t columns = first_fields.size();
  Fields names = find_header(path, {lines.begin(), first}, delimiters, columns);

  for (std::string& name : names) {
    for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  }
  // Beside the numbers, a table may have remarks and a margin of empty columns.
  std::vector<bool> numeric(columns);
  NumberTable table;
  for (std::size_t column = 0; column < columns; ++column) {
    const std::string& field = first_fields[column];
    const bool named = !names.empty() && !names[column].empty();
    numeric[column] = is_number(field) || (!named && !field.empty());
    if (numeric[column] && !names.empty()) table.header.push_back(names[column]);
    if (!numeric[column] && named) table.text_columns.push_back(names[column]);
  }

  if (std::ranges::none_of(first_fields, is_number))
    reject_field(path, first->number, first_fields, 0);

  DecimalMarks marks(path);
  for (auto line = first; line != lines.end(); ++line) {
    if (line->comment) continue;
    Fields fields = split(line->text, delimiters);
    while (fields.size() < columns && !numeric[fields.size()]) fields.emplace_back();
    if (fields.size() != columns) {
      reject(path, line->number,
             fmt::format("{} values where line {} has {}", fields.size(), first->number, columns));
    }
    std::vector<double>& row = table.rows.emplace_back();
    for (std::size_t column = 0; column < columns; ++column) {
      if (numeric[column]) {
        row.push_back(finite_number(path, line->number, fields, column));
        marks.see(fields[column], line->number);
      } else if (is_number(fields[column])) {
        // It is a column of numbers after all, and its first row is at fault.
        reject_field(path, first->number, first_fields, column);
      }
    }
    table.lines.push_back(line->number);
  }
  marks.require_certain(delimiters);
  return table;
}

}  // namespace tremula
