#include "io/text/free_format.hpp"

#include <algorithm>

namespace tremula {
namespace {

bool is_decimal_digit(char c) { return c >= '0' && c <= '9'; }

/// A comma beside a number, in a word that is no number with a decimal comma.
bool shows_separating_comma(const std::string& word) {
  if (word.find(',') == kNowhere || std::ranges::none_of(word, is_decimal_digit)) return false;
  return word.ends_with(',') || std::ranges::count(split_numbers(word), false, is_number) > 0;
}

}  // namespace

FreeFormat::FreeFormat(const TextLines& file) {
  // One such comma may be prose, as in the name of a region.
  constexpr int kLinesAsProof = 2;
  int lines = 0;
  for (const Line& line : file.lines) {
    if (line.comment || line.text.find(',') == kNowhere) continue;
    lines += std::ranges::any_of(split(line.text, " \t;|"), shows_separating_comma) ? 1 : 0;
    commas_separate_ = lines >= kLinesAsProof;
    if (commas_separate_) break;
  }
}

std::string FreeFormat::plain(std::string_view line) const {
  std::string text;
  text.reserve(line.size());
  bool quoted = false;
  for (const char c : line) {
    quoted = quoted != (c == '"');
    const bool separates =
        c == '"' || c == '\t' || c == ';' || c == '|' || (c == ',' && commas_separate_ && !quoted);
    text += separates ? ' ' : c;
  }
  return std::string(trim(text));
}

Fields split_numbers(std::string_view text) {
  std::string spaced;
  spaced.reserve(text.size());
  for (const char c : text) {
    if (c == '-' && !spaced.empty() && is_decimal_digit(spaced.back())) spaced += ' ';
    spaced += c;
  }
  return split(spaced, kBlanks);
}

}  // namespace tremula
