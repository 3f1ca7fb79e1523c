#include "io/readers/profile_rows.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/readers/media_names.hpp"
#include "io/text/columns.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostProfileLines = 100'000;

bool is_model_column(const std::string& word) {
  const std::string name = heading_of(word).name;
  const auto has_it = [&](const auto& names) { return std::ranges::count(names, name) > 0; };
  return std::ranges::any_of(kMediumFieldNames, has_it) || has_it(kVerticalNames) ||
         has_it(kThicknessNames);
}

/// How many columns a line names, unless it is a sentence that mentions some.
std::ptrdiff_t columns_named(const Line& line, std::size_t columns) {
  std::ptrdiff_t most = 0;
  for (const std::string_view delimiters : {kAnyDelimiter, std::string_view("\t,;|")}) {
    Fields words = split(line.text, delimiters);
    std::erase_if(words, [](const std::string& word) {
      return word.empty() || word.starts_with('(') || word.starts_with('[');
    });
    const auto known = std::ranges::count_if(words, is_model_column);
    if (known < 2) continue;
    const bool ends_in_names =
        !line.comment && is_model_column(words.back()) && is_model_column(words[words.size() - 2]);
    if (words.size() == columns || 3 * known > 2 * std::ssize(words) || ends_in_names)
      most = std::max(most, known);
  }
  return most;
}

/// Depth, vp and vs, and perhaps density, Qp and Qs, with names of discontinuities between the
/// rows.
NumberTable read_taup(TextLines& file, std::vector<Line>::const_iterator first) {
  const Fields names{"depth", "vp", "vs", "rho", "qp", "qs"};
  const std::string_view delimiters = delimiters_of(first->text);
  NumberTable table;
  for (auto line = first; line != file.lines.end(); ++line) {
    const Fields words = split(line->text, kAnyDelimiter);
    if (line->comment || (words.size() == 1 && !is_number(words[0]))) continue;
    const Fields fields = split(line->text, delimiters);
    if (fields.size() < 3 || fields.size() > names.size())
      reject(file.path, line->number,
             "without a header a row must hold depth, Vp and Vs, and at most density, Qp and Qs");
    while (table.header.size() < fields.size()) table.header.push_back(names[table.header.size()]);
    std::vector<double>& row = table.rows.emplace_back();
    for (std::size_t c = 0; c < fields.size(); ++c) {
      const bool is_void = fields[c].empty() || std::isnan(parse_number(fields[c]).value_or(0));
      row.push_back(is_void ? NAN : file.number(fields[c], line->number, names[c]));
    }
    table.lines.push_back(line->number);
  }
  // A row that stops before its Q has no loss.
  for (std::vector<double>& row : table.rows) {
    row.resize(std::max<std::size_t>(row.size(), 4), NAN);
    row.resize(table.header.size(), 0);
  }
  file.require_certain_marks(delimiters);
  return table;
}

}  // namespace

ProfileRows read_profile_rows(const std::filesystem::path& path, std::vector<std::string>& notes) {
  TextLines file(path);
  if (file.lines.size() > kMostProfileLines)
    throw InputError(path.string() + " has over 100000 lines, too many for a 1-D model");
  const auto first = std::ranges::find_if(file.lines, [](const Line& line) {
    return is_mostly_numbers(line) && split(line.text, kAnyDelimiter).size() > 1;
  });
  if (first == file.lines.end()) reject(path, 1, "the file holds no row of numbers");
  const std::size_t columns = split(first->text, delimiters_of(first->text)).size();
  int header_line = 0;
  std::ptrdiff_t best = 1;
  for (auto line = file.lines.begin(); line != first; ++line) {
    if (const auto named = columns_named(*line, columns); named >= best) {
      best = named;
      header_line = line->number;
    }
  }
  if (header_line > 0)
    return {read_number_table(path,
                              {.has_voids = true, .has_labels = true, .header_line = header_line}),
            header_line};

  ProfileRows rows{read_taup(file, first)};
  const auto titles =
      std::count_if(file.lines.begin(), first, [](const Line& line) { return !line.comment; });
  const bool is_tvel = titles == 2 && lower_case(path.extension().string()) == ".tvel";
  if (first != file.lines.begin() && !is_tvel) {
    notes.push_back(
        fmt::format("{}: line {}, '{:.60}', is no header that is understood, so the columns were "
                    "taken as TauP's: "
                    "depth, vp, vs, rho, qp, qs",
                    path.filename().string(), first[-1].number, first[-1].text));
  }
  return rows;
}

}  // namespace tremula
