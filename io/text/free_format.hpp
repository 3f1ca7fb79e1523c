// Formats whose words are parted by blanks, also after a spreadsheet has saved them.
#pragma once

#include "io/text/text_fields.hpp"

namespace tremula {

class FreeFormat {
 public:
  /// Finds out whether the file's commas part its words, or are decimal marks.
  explicit FreeFormat(const TextLines& file);

  /// Without quotes, and with blanks for separators.
  std::string plain(std::string_view line) const;

 private:
  bool commas_separate_ = false;
};

/// The words of a plain line of numbers, where fixed columns let a sign touch the number before it.
Fields split_numbers(std::string_view text);

}  // namespace tremula
