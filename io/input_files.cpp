#include "io/input_files.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <fstream>
#include <pugixml.hpp>
#include <set>

#if TREMULA_WITH_GDAL
#include <cpl_string.h>

#include "io/readers/gdal_handles.hpp"
#endif

namespace tremula {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> files_of_data_set(const fs::path& file, bool is_named) {
  std::vector<fs::path> files;
  if (is_named) files.push_back(fs::path(file).replace_extension(".prj"));
#if TREMULA_WITH_GDAL
  const QuietErrors quiet;
  if (is_named) GDALAllRegister();
  GDALDriverH driver = GDALIdentifyDriverEx(file.c_str(), GDAL_OF_RASTER, nullptr, nullptr);
  // This driver would read a whole table of points, only to name no other file.
  if (driver == nullptr || std::string_view(GDALGetDriverShortName(driver)) == "XYZ") return files;
  const Handle dataset =
      dataset_handle(GDALOpenEx(file.c_str(), GDAL_OF_RASTER, nullptr, nullptr, nullptr));
  const CPLStringList names(dataset ? GDALGetFileList(dataset.get()) : nullptr);
  for (int i = 0; i < names.size(); ++i) files.emplace_back(names[i]);
#endif
  return files;
}

/// What GDAL's NAME.aux.xml says, but for statistics.
std::string meaning_of_notes(const fs::path& file) {
  pugi::xml_document document;
  document.load_file(file.c_str());
  std::string text;
  for (const pugi::xpath_node& found : document.select_nodes(
           "//text()[not(ancestor::Histograms or starts-with(../@key, 'STATISTICS_') or "
           "../../@domain = 'IMAGE_STRUCTURE')]"))
    text += fmt::format("{}={};", found.node().parent().name(), found.node().value());
  return text;
}

}  // namespace

std::string file_checksum(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::string block(1 << 20, 0);
  uLong sum = 0;
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0)
    sum = crc32_z(sum, reinterpret_cast<const Bytef*>(block.data()), stream.gcount());
  return fmt::format("CRC {:08x}", sum);
}

std::vector<fs::path> companion_files(const fs::path& file) {
  std::vector<fs::path> files{fs::absolute(file)};
  std::set<fs::path> seen{fs::weakly_canonical(file)};
  for (std::size_t i = 0; i < files.size(); ++i) {
    for (const fs::path& other : files_of_data_set(files[i], i == 0)) {
      std::error_code error;
      if (fs::is_regular_file(other, error) && seen.insert(fs::canonical(other)).second)
        files.push_back(other);
    }
  }
  return {files.begin() + 1, files.end()};
}

Checksums companion_checksums(const std::vector<fs::path>& inputs) {
  Checksums checksums;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    for (const fs::path& file : companion_files(inputs[i])) {
      std::string name = file.filename();
      std::string checksum;
      if (!name.ends_with(".aux.xml")) {
        checksum = file_checksum(file);
      } else if (const std::string text = meaning_of_notes(file); !text.empty()) {
        checksum = fmt::format(
            "CRC {:08x}", crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()));
      } else {
        continue;
      }
      // JSON holds only valid UTF-8.
      std::ranges::replace_if(
          name, [](unsigned char c) { return c > 127; }, '?');
      // Tiles in several folders may share a name.
      std::string& entry = checksums[fmt::format("{} (part of file {})", name, i + 1)];
      entry += (entry.empty() ? "" : " ") + checksum;
    }
  }
  return checksums;
}

}  // namespace tremula
