// A drawing that stands alone, outside any output folder and its list.
//
// Its last line is "<!-- tremula drawing 1 CRC -->", with the CRC-32 of all before it. So the file
// itself says whether it is still just as it was written, and may be replaced.
#pragma once

#include <filesystem>
#include <string>

namespace tremula {

/// Throws InputError unless the name ends in .svg, its folder can be written to, and it is unused
/// or holds an unchanged drawing.
void require_room_for_drawing(const std::filesystem::path& file, bool is_page = false);

/// After the same check.
void write_signed_drawing(const std::filesystem::path& file, const std::string& svg);

}  // namespace tremula
