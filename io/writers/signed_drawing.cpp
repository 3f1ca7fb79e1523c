#include "io/writers/signed_drawing.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include <fstream>

#include "io/text/text_fields.hpp"
#include "io/text/text_file.hpp"
#include "io/writers/output_folder.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

std::string signature_of(std::string_view svg) {
  return fmt::format("<!-- tremula drawing 1 {:08x} -->\n",
                     crc32_z(0, reinterpret_cast<const Bytef*>(svg.data()), svg.size()));
}

bool is_unchanged_drawing(const std::filesystem::path& file) {
  if (!is_regular_file(symlink_status(file))) return false;
  const std::size_t size = file_size(file);
  const std::size_t signature = signature_of("").size();
  if (size < signature || size > kMaxTextFileBytes) return false;
  std::string text(size, '\0');
  std::ifstream(file, std::ios::binary).read(text.data(), std::ssize(text));
  return text.ends_with(signature_of({text.data(), size - signature}));
}

}  // namespace

void require_room_for_drawing(const std::filesystem::path& file, bool is_page) {
  const auto refuse = [&](std::string_view cause) {
    throw InputError(
        fmt::format("{}: {} {}", is_page ? "--preview" : "--section", file.string(), cause));
  };
  const std::string ending = is_page ? ".html" : ".svg";
  if (lower_case(file.extension().string()) != ending) refuse("must end in " + ending);
  const std::filesystem::path folder = absolute(file).parent_path();
  std::error_code error;
  if (!is_directory(folder, error) || access(folder.c_str(), W_OK) != 0)
    refuse("is in no folder that can be written to");
  if (is_taken(file) && !is_unchanged_drawing(file))
    refuse("is not from `tremula check`, or has changed since; move it away, or name another file");
}

void write_signed_drawing(const std::filesystem::path& file, const std::string& svg) {
  require_room_for_drawing(file, svg.starts_with("<!DOCTYPE html"));
  write_text_file(file, svg + signature_of(svg));
}

}  // namespace tremula
