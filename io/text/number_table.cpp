#include "io/text/number_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "io/text/columns.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

[[noreturn]] void reject_field(const std::filesystem::path& path, int line, const Fields& fields,
                               std::size_t column) {
  reject(path, line,
         fmt::format("'{:.40}' in column {} is not a finite number", fields[column], column + 1));
}

Fields split_header(std::string_view text, std::string_view delimiters, std::size_t columns) {
  if (delimiters != kBlanks) return split(text, delimiters);
  for (const std::string_view mark : {"\t", ","}) {
    if (Fields names = split(text, mark); names.size() == columns) return names;
  }
  return split_labels(text, kBlanks);
}

/// From the lines above the first row, which has `columns` fields.
Fields find_header(const std::filesystem::path& path, const std::vector<Line>& above,
                   std::string_view delimiters, std::size_t columns) {
  const auto names_in = [&](const Line& line) {
    Fields names = split_header(line.text, delimiters, columns);
    return names.size() == columns && std::ranges::none_of(names, is_number) ? names : Fields{};
  };
  if (above.size() >= 2) {
    Fields names = names_in(above[above.size() - 2]);
    const Fields units = split(above.back().text, delimiters);
    // Between blanks, a column without a unit would shift the others.
    if (!names.empty() && (delimiters != kBlanks || units.size() == columns) &&
        add_units(names, units))
      return names;
  }
  const auto plain =
      std::find_if(above.rbegin(), above.rend(), [](const Line& line) { return !line.comment; });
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

Fields header_at(const std::filesystem::path& path, const std::vector<Line>& above, int number,
                 std::string_view delimiters, std::size_t columns) {
  const auto line = std::ranges::find(above, number, &Line::number);
  if (line == above.end()) return find_header(path, above, delimiters, columns);
  const auto fields_of = [&](const Line& of) {
    const Fields fields = split_header(of.text, delimiters, columns);
    return fields.size() == columns ? fields : split_header(of.text, kBlanks, columns);
  };
  Fields names = fields_of(*line);
  if (names.size() != columns)
    reject(path, number,
           fmt::format("the header has {} names but the first row has {} values; give each column "
                       "one name, with any unit in brackets",
                       names.size(), columns));
  if (line + 1 != above.end()) add_units(names, fields_of(line[1]));
  return names;
}

}  // namespace

NumberTable read_number_table(const std::filesystem::path& path, const TableRules& rules) {
  TextLines file(path);
  const std::vector<Line> lines(
      file.lines.begin() + std::min(rules.skipped_lines, file.lines.size()), file.lines.end());
  const auto first = std::ranges::find_if(lines, is_mostly_numbers);
  if (first == lines.end()) throw InputError(path.string() + " holds no row of numbers");

  const std::string_view delimiters = delimiters_of(first->text);
  const Fields first_fields = split(first->text, delimiters);
  const std::size_t columns = first_fields.size();
  if (columns > kMostColumns) reject(path, first->number, "the table has over 10,000 columns");
  Fields names = header_at(path, {lines.begin(), first}, rules.header_line, delimiters, columns);

  for (std::string& name : names) name = lower_case(name);
  // Beside the numbers, a table may have remarks and a margin of empty columns.
  std::vector<bool> numeric(columns);
  NumberTable table;
  for (std::size_t column = 0; column < columns; ++column) {
    const std::string& field = first_fields[column];
    const bool named = !names.empty() && !names[column].empty();
    numeric[column] =
        is_number(field) || (rules.has_voids && is_void_word(field)) || (!named && !field.empty());
    if (numeric[column] && !names.empty()) table.header.push_back(names[column]);
    if (!numeric[column] && named) table.text_columns.push_back(names[column]);
  }

  if (std::ranges::none_of(first_fields, is_number))
    reject_field(path, first->number, first_fields, 0);

  for (auto line = first; line != lines.end(); ++line) {
    if (line->comment) continue;
    Fields fields = split(line->text, delimiters);
    if (rules.has_labels && fields.size() == 1 && !is_number(fields[0])) continue;
    const bool ends_empty = rules.has_voids && line->text.ends_with(delimiters);
    while (fields.size() < columns && ends_empty) fields.emplace_back();
    while (fields.size() < columns && !numeric[fields.size()]) fields.emplace_back();
    if (fields.size() != columns) {
      reject(path, line->number,
             fmt::format("{} values where line {} has {}", fields.size(), first->number, columns));
    }
    std::vector<double>& row = table.rows.emplace_back();
    for (std::size_t column = 0; column < columns; ++column) {
      if (numeric[column] && rules.has_voids &&
          (fields[column].empty() || is_void_word(fields[column]))) {
        row.push_back(NAN);
      } else if (numeric[column]) {
        if (!std::isfinite(parse_number(fields[column]).value_or(NAN)))
          reject_field(path, line->number, fields, column);
        row.push_back(file.number(fields[column], line->number, "a value"));
      } else if (is_number(fields[column])) {
        // It is a column of numbers after all, and its first row is at fault.
        reject_field(path, first->number, first_fields, column);
      }
    }
    table.lines.push_back(line->number);
  }
  file.require_certain_marks(delimiters);
  return table;
}

}  // namespace tremula
