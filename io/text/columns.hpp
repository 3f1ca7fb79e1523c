// The columns of a header, by what they mean. Each is either taken by a reader or named in a note.
#pragma once

#include <initializer_list>

#include "io/text/text_fields.hpp"

namespace tremula {

/// A column's heading, such as "Vs (km/s)", "rho_g_cm3" or "depth in km".
struct Heading {
  std::string name;  ///< in lower case, without blanks, underscores, hyphens, dots or a leading #
  std::string unit;  ///< in lower case, without blanks; empty if there is none
};
Heading heading_of(std::string_view text);

/// A header's labels. Between blanks, a unit in brackets stays with its name.
Fields split_labels(std::string_view text, std::string_view delimiters);
/// If `row` holds mostly units, puts each behind its label and returns true.
bool add_units(Fields& labels, const Fields& row);

constexpr std::size_t kMostColumns = 10'000;

struct NamedColumn {
  std::size_t index = 0;
  std::string label;  ///< as the file has it
  Heading heading;
};

class Columns {
 public:
  using Names = std::initializer_list<std::string_view>;

  /// `path` and `line` are the header's, for messages. Throws InputError beyond kMostColumns.
  Columns(const Fields& labels, std::filesystem::path path, int line);

  /// Names are written as in Heading.
  bool has(Names names) const;
  /// The column under the first of `names` that the header has, which then counts as used. Throws
  /// InputError if two columns have that name.
  std::optional<NamedColumn> take(Names names);

  /// Those with a label that were not taken.
  std::vector<NamedColumn> unused() const;
  /// Adds "FILE: column(s) 'a', 'b' are not used", if there are any. `others` are further labels,
  /// such as a NumberTable's text columns.
  void note_unused(std::vector<std::string>& notes, const Fields& others = {}) const;

 private:
  std::vector<NamedColumn> columns_;
  std::vector<bool> is_taken_;
  std::filesystem::path path_;
  int line_;
};

}  // namespace tremula
