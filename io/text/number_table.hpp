#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tremula {

struct NumberTable {
  std::vector<std::string> header;        ///< Lower case; empty, or one name for each column.
  std::vector<std::vector<double>> rows;  ///< At least one; finite, and all of one length.
  std::vector<int> lines;                 ///< The line of each row in the file, for messages.
  std::vector<std::string> text_columns;  ///< Named columns without a number; they are left out.
};

struct TableRules {
  std::size_t skipped_lines = 0;  ///< counts those with content
  /// NaN, NA, null and the like are then NaN in the rows.
  bool has_voids = false;
  /// Rows of one word, such as "mantle", are then passed over.
  bool has_labels = false;
  /// If known. A line of units may follow it; whatever else is above the numbers is passed over.
  int header_line = 0;
};

/// Reads numbers separated by commas, semicolons, tabs, bars or blanks, with decimal points or
/// commas. Quotes, blank rows, # comments and a title are passed over. The header is the line above
/// the first row, and may be a comment. Anything else throws InputError with the file and line.
NumberTable read_number_table(const std::filesystem::path& path, const TableRules& rules = {});

}  // namespace tremula
