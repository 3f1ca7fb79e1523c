#include "io/text/text_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostLines = 30'000'000;
constexpr std::size_t kLongestLine = std::size_t{1} << 24;

/// A spreadsheet's #N/A or #DIV/0! is a failed cell, and dropping its row would go unnoticed.
bool is_comment(std::string_view line) {
  line = trim(line, " \t\"");
  const std::string_view word = line.substr(0, line.find_first_of(" \t,;|\""));
  const bool failed_cell = word == "#N/A" || word.ends_with('!') || word.ends_with('?');
  return line.starts_with('#') && !(failed_cell && word.size() > 2);
}

/// Where a comment starts after some content. The # of "Site #2" is part of a field.
std::size_t comment_start(std::string_view line) {
  if (line.find('#') == kNowhere) return kNowhere;
  const auto encloses = [&](std::string_view marks) {
    return std::pair(line.find_first_of(marks), line.find_last_of(marks));
  };
  const auto bars = encloses("|");
  const auto others = encloses(",;\t");
  const auto quotes = encloses("\"");
  bool quoted = false;
  for (std::size_t at = 1; at < line.size(); ++at) {
    quoted = quoted != (line[at - 1] == '"');
    if (line[at] != '#' || (quoted && at < quotes.second)) continue;
    const char next = at + 1 < line.size() ? line[at + 1] : ' ';
    const auto is_inside = [&](const auto& ends) { return ends.first < at && at < ends.second; };
    const bool in_field = is_inside(bars) || (is_inside(others) && next >= '0' && next <= '9');
    if (!in_field && (line[at - 1] == ' ' || (line[at - 1] == '\t' && next == ' '))) return at;
  }
  return kNowhere;
}

/// Neither an empty row, nor a rule under a header, nor the fence of a pasted block.
bool has_content(std::string_view line) {
  const bool is_rule = line.find("---") != kNowhere || line.find("===") != kNowhere ||
                       line.find_first_not_of(" \t,;|-") == kNowhere;
  return !trim(line, is_rule ? " \t,;|\"-=+:" : " \t,;|\"").empty() && !line.starts_with("```") &&
         !(line.starts_with("sep=") && line.size() <= 5);
}

/// Where the first line of a text ends. A spreadsheet's cell in quotes may hold line ends.
std::size_t end_of_line(std::string_view text) {
  constexpr std::size_t kLongestCell = 1000;
  constexpr std::string_view kCellEnds = ",;|\t\n";
  const std::size_t end = text.find('\n');
  const std::string_view line = text.substr(0, end);
  if (end == kNowhere || line.find('"') == kNowhere || std::ranges::count(line, '"') % 2 == 0 ||
      is_comment(line))
    return end;
  const std::size_t open = line.rfind('"');
  const std::size_t close = text.substr(0, open + kLongestCell).find('"', end);
  const bool is_cell = close != kNowhere &&
                       (open == 0 || kCellEnds.find(text[open - 1]) != kNowhere) &&
                       (close + 1 == text.size() || kCellEnds.find(text[close + 1]) != kNowhere);
  return is_cell ? text.find('\n', close) : end;
}

std::vector<Line> lines_with_content(const std::filesystem::path& path, std::string_view text) {
  std::vector<Line> lines;
  if (is_xml(text)) return lines;
  for (int next = 1; !text.empty();) {
    std::string_view line = text.substr(0, end_of_line(text));
    const int number = next;
    next += 1 + static_cast<int>(std::ranges::count(line, '\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (line.size() > kLongestLine) reject(path, number, "the line is over the limit of 16 MiB");
    const bool comment = is_comment(line);
    line = comment ? trim(line, " \t#") : line.substr(0, comment_start(line));
    if (!has_content(line)) continue;
    if (lines.size() == kMostLines) reject(path, number, "the file has over 30 million lines");
    lines.push_back({number, trim(line), comment, static_cast<int>(line.find_first_not_of('\t'))});
  }
  return lines;
}

}  // namespace

void reject(const std::filesystem::path& path, int line, const std::string& cause) {
  throw InputError(fmt::format("{}, line {}: {}", path.string(), line, cause));
}

std::string_view trim(std::string_view text, std::string_view padding) {
  const std::size_t first = text.find_first_not_of(padding);
  if (first == kNowhere) return {};
  return text.substr(first, text.find_last_not_of(padding) + 1 - first);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

std::string with_plain_signs(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 11> kPlain = {
      {{"\u2212", "-"},
       {"\u2013", "-"},
       {"\u2009", " "},
       {"\u3000", " "},
       {"\u2007", " "},
       {"\u00A0", " "},
       {"\u202F", " "},
       {"\u200B", ""},
       {"\uFEFF", ""},
       {"\u201C", "\""},
       {"\u201D", "\""}}};
  std::string result;
  while (!text.empty()) {
    const std::size_t ascii = ascii_length(text);
    result += text.substr(0, ascii);
    text.remove_prefix(ascii);
    if (text.empty()) break;
    const auto starts = [&](const auto& sign) { return text.starts_with(sign.first); };
    const auto* sign = std::ranges::find_if(kPlain, starts);
    result += sign == kPlain.end() ? text.substr(0, 1) : sign->second;
    text.remove_prefix(sign == kPlain.end() ? 1 : sign->first.size());
  }
  return result;
}

Fields split(std::string_view text, std::string_view delimiters) {
  std::array<bool, 256> is_delimiter{};
  for (const char c : delimiters) is_delimiter[static_cast<unsigned char>(c)] = true;
  Fields fields(1);
  bool quoted = false;
  char previous = 0;
  for (const char c : text) {
    // A quote within a field, as in 5" casing, opens nothing.
    const bool is_quote = c == '"' && (quoted || previous == '"' ||
                                       fields.back().find_last_not_of(kBlanks) == kNowhere);
    previous = is_quote || c != '"' ? c : '\0';
    if (is_quote) {
      quoted = !quoted;
    } else if (quoted || !is_delimiter[static_cast<unsigned char>(c)]) {
      fields.back() += c;
    } else if (!fields.back().empty() || !delimiters.starts_with(' ')) {
      fields.emplace_back();
    }
  }
  for (std::string& field : fields) field = std::string(trim(field, " \t'"));
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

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

bool is_void_word(const std::string& field) {
  static const Fields kWords = split("nan -nan na n/a null none nodata - --", kBlanks);
  return std::ranges::count(kWords, lower_case(field)) > 0;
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

TextLines::TextLines(const std::filesystem::path& file) : TextLines(file, decode_text_file(file)) {}

TextLines::TextLines(const std::filesystem::path& file, const DecodedText& content)
    : path(file),
      text(with_plain_signs(content.text)),
      lines(lines_with_content(path, text)),
      is_windows_1252(content.is_windows_1252) {}

double TextLines::number(const std::string& field, int line, std::string_view what) {
  const double value = parse_number(field).value_or(NAN);
  if (!std::isfinite(value))
    reject(path, line, fmt::format("{} must be a finite number, not '{:.40}'", what, field));
  see_mark(field, line);
  return value;
}

double TextLines::within(const std::string& field, int line, std::string_view what, double low,
                         double high) {
  const double value = number(field, line, what);
  if (value < low || value > high)
    reject(path, line,
           fmt::format("{} must lie between {:g} and {:g}, not {:.40}", what, low, high, field));
  return value;
}

void TextLines::see_mark(const std::string& number, int line) {
  const std::string_view digits = trim(number, "+-");
  const std::size_t at = digits.find_first_of(".,");
  if (at == kNowhere) return;
  if (mark_ == 0) {
    mark_ = digits[at];
    first_marked_ = number;
    first_marked_line_ = line;
  } else if (mark_ != digits[at]) {
    reject(path, line,
           fmt::format("'{}' and '{}' on line {} mix points and commas; use one decimal mark and "
                       "no thousands separator",
                       number, first_marked_, first_marked_line_));
  }
  could_group_thousands_ = could_group_thousands_ && at >= 1 && at <= 3 && digits[0] != '0' &&
                           digits.size() == at + 4 &&
                           digits.find_first_not_of("0123456789", at + 1) == kNowhere;
}

/// Semicolons go with decimal commas, other delimiters with points. The unusual mark needs proof.
void TextLines::require_certain_marks(std::string_view delimiters) const {
  if (mark_ != (delimiters == ";" ? '.' : ',') || !could_group_thousands_) return;
  reject(path, first_marked_line_,
         fmt::format("'{}' may have a decimal mark or a thousands separator; save the file with "
                     "commas between the values and decimal points",
                     first_marked_));
}

}  // namespace tremula
