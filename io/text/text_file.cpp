#include "io/text/text_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "support/input_error.hpp"

namespace tremula {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kReplacement = 0xFFFD;

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

[[noreturn]] void reject(const std::filesystem::path& path, std::string_view cause) {
  throw InputError(fmt::format("cannot read {}: {}", path.string(), cause));
}

std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes) {
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= most_bytes) return;
    reject(path, fmt::format("it is over the limit of {} MiB for such a file", most_bytes >> 20));
  };
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) reject(path, "it is a folder, not a file");
  const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rb"));
  if (!file) reject(path, std::generic_category().message(errno));
  if (const auto size = std::filesystem::file_size(path, error); !error) check_size(size);

  std::string bytes;
  std::array<char, 1 << 16> block{};
  for (std::size_t count = 1; count > 0;) {
    count = std::fread(block.data(), 1, block.size(), file.get());
    check_size(bytes.size() + count);  // A pipe has no size to ask for.
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) reject(path, std::generic_category().message(errno));
  return bytes;
}

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = kReplacement;
  const int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  constexpr std::array<char32_t, 4> kLead = {0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLead[following] | code >> 6 * following);
  for (int i = following - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

/// UTF-16 or UTF-32, for a `width` of 2 or 4 bytes.
std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  const auto unit_at = [&](std::size_t at) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? i : width - 1 - i)]);
    }
    return unit;
  };
  std::string text;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = unit_at(at);
    const bool surrogate_pair = code >> 10 == 0xD800 >> 10 && at + 2 * width <= bytes.size() &&
                                unit_at(at + width) >> 10 == 0xDC00 >> 10;
    if (surrogate_pair) {
      at += width;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit_at(at) & 0x3FF));
    }
    append_utf8(text, code);
  }
  if (bytes.size() % width != 0) append_utf8(text, kReplacement);
  return text;
}

std::string from_utf8(std::string_view bytes) {
  constexpr std::array<char32_t, 4> kSmallest = {0, 0x80, 0x800, 0x10000};
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const auto lead = static_cast<unsigned char>(bytes[at]);
    if (lead < 0x80) {
      const std::size_t ascii = ascii_length(bytes.substr(at));
      text += bytes.substr(at, ascii);
      at += ascii - 1;
      continue;
    }
    const std::size_t following = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    bool valid = following > 0 && lead < 0xF8 && at + following < bytes.size();
    char32_t code = lead & (0x3F >> following);
    for (std::size_t i = 1; valid && i <= following; ++i) {
      valid = (bytes[at + i] & 0xC0) == 0x80;
      code = code << 6 | (bytes[at + i] & 0x3F);
    }
    valid = valid && code >= kSmallest[following];
    append_utf8(text, valid ? code : kReplacement);
    if (valid) at += following;
  }
  return text;
}

/// Beyond ASCII. UTF-8 with a bad byte has some, and a legacy code page none.
bool has_valid_letter(std::string_view text) {
  constexpr std::string_view kInvalid = "\uFFFD";
  text.remove_prefix(ascii_length(text));
  while (text.starts_with(kInvalid))
    text.remove_prefix(kInvalid.size() + ascii_length(text.substr(kInvalid.size())));
  return !text.empty();
}

/// Western text has its accents among ASCII letters, where other alphabets give long runs.
bool looks_western(std::string_view bytes) {
  constexpr int kLongestRun = 3;
  int run = 0;
  return std::ranges::all_of(bytes, [&](char c) {
    run = (c & 0x80) != 0 ? run + 1 : 0;
    return run <= kLongestRun;
  });
}

std::string from_windows_1252(std::string_view bytes) {
  // From 0x80 to 0x9F; the rest is Latin-1.
  constexpr std::u32string_view kExtras =
      U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(kExtras.size() == 32);
  std::string text;
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    append_utf8(text, byte >= 0x80 && byte < 0xA0 ? kExtras[byte - 0x80] : byte);
  }
  return text;
}

std::string from_unicode(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true);
  // Without a mark, UTF-16 shows in the zero halves of its first two ASCII characters.
  const auto zero_halves = [&](std::size_t i) {
    return bytes.size() >= 4 && bytes[i] == 0 && bytes[i + 2] == 0;
  };
  if (bytes.starts_with("\xFF\xFE") || zero_halves(1)) return from_wide(bytes, 2, false);
  if (bytes.starts_with("\xFE\xFF") || zero_halves(0)) return from_wide(bytes, 2, true);
  return from_utf8(bytes);
}

std::string with_line_feeds(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  for (std::size_t at = text.find('\r'); at != std::string_view::npos; at = text.find('\r')) {
    result += text.substr(0, at);
    text.remove_prefix(at + 1);
    if (!text.starts_with('\n')) result += '\n';
  }
  result += text;
  return result;
}

}  // namespace

std::size_t ascii_length(std::string_view text) {
  return std::ranges::find_if(text, [](char c) { return (c & 0x80) != 0; }) - text.begin();
}

DecodedText decode_text_file(const std::filesystem::path& path, std::size_t most_bytes) {
  std::string bytes = read_bytes(path, most_bytes);
  std::string text = from_unicode(bytes);
  const bool is_legacy = text.size() > bytes.size() && bytes.find('\0') == std::string::npos &&
                         !has_valid_letter(text) && looks_western(bytes);
  if (is_legacy) text = from_windows_1252(bytes);
  bytes = std::string();
  if (text.find('\0') != std::string::npos) reject(path, "it holds binary data, not text");
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string_view content = text;
  while (content.starts_with(kByteOrderMark)) content.remove_prefix(kByteOrderMark.size());
  if (content.ends_with('\x1A')) content.remove_suffix(1);  // The end-of-file mark of DOS.
  return {with_line_feeds(content), is_legacy};
}

void write_text_file(const std::filesystem::path& path, std::string_view text) {
  const std::string temporary = fmt::format("{}.{}.part", path.string(), getpid());
  const auto require = [&](bool done) {
    if (done) return;
    const std::string cause = std::generic_category().message(errno);
    std::remove(temporary.c_str());
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), cause));
  };
  std::unique_ptr<std::FILE, CloseFile> file(std::fopen(temporary.c_str(), "wb"));
  require(file != nullptr);
  require(text.empty() || std::fwrite(text.data(), 1, text.size(), file.get()) == text.size());
  require(std::fclose(file.release()) == 0);  // A full disk may show only here.
  require(std::rename(temporary.c_str(), path.c_str()) == 0);
}

}  // namespace tremula
