#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace tremula {

inline constexpr std::size_t kMaxTextFileBytes = std::size_t{1} << 30;

/// The number of bytes before the first that is not ASCII.
std::size_t ascii_length(std::string_view text);

struct DecodedText {
  std::string text;
  bool is_windows_1252 = false;
};

/// The content as UTF-8 with LF line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or
/// Windows-1252. The letters of other alphabets' code pages become U+FFFD. Throws InputError if the
/// file is missing, a folder, unreadable, binary, or larger than `most_bytes`.
DecodedText decode_text_file(const std::filesystem::path& path,
                             std::size_t most_bytes = kMaxTextFileBytes);
inline std::string read_text_file(const std::filesystem::path& path) {
  return decode_text_file(path).text;
}

/// Writes under a temporary name and then renames, so `path` never holds part of a text. The
/// folder must exist. Throws std::runtime_error with the file and the cause.
void write_text_file(const std::filesystem::path& path, std::string_view text);

}  // namespace tremula
