#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace tremula {

inline constexpr std::size_t kMaxTextFileBytes = std::size_t{1} << 30;

/// The number of bytes before the first that is not ASCII.
std::size_t ascii_length(std::string_view text);

/// The content as UTF-8 with LF line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32.
/// A legacy code page is not guessed: its letters beyond ASCII become U+FFFD. Throws InputError
/// if the file is missing, a folder, unreadable, binary, or larger than kMaxTextFileBytes.
std::string read_text_file(const std::filesystem::path& path);

/// Writes under a temporary name and then renames, so `path` never holds part of a text. The
/// folder must exist. Throws std::runtime_error with the file and the cause.
void write_text_file(const std::filesystem::path& path, std::string_view text);

}  // namespace tremula
