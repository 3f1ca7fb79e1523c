#include "io/writers/map_files.hpp"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <fmt/format.h>
#include <gdal_frmts.h>

#include "io/readers/gdal_handles.hpp"

namespace tremula {
namespace {

void require(bool succeeded) {
  if (!succeeded)
    throw std::runtime_error(fmt::format("GDAL cannot make a map: {}", CPLGetLastErrorMsg()));
}

Handle in_memory(int width, int height, int bands, GDALDataType type) {
  GDALRegister_MEM();
  Handle dataset = dataset_handle(
      GDALCreate(GDALGetDriverByName("MEM"), "", width, height, bands, type, nullptr));
  require(dataset != nullptr);
  return dataset;
}

/// The bytes of the file that a driver makes of a dataset.
std::string encoded(const Handle& dataset, const char* driver) {
  constexpr const char* kName = "/vsimem/tremula-map";
  require(dataset_handle(GDALCreateCopy(GDALGetDriverByName(driver), kName, dataset.get(), 0,
                                        nullptr, nullptr, nullptr)) != nullptr);
  vsi_l_offset length = 0;
  const Handle bytes(VSIGetMemFileBuffer(kName, &length, 1), VSIFree);
  return {static_cast<const char*>(bytes.get()), static_cast<std::size_t>(length)};
}

}  // namespace

void write_geotiff(OutputFolder& folder, const GroundMap& map, const PixelGrid& grid,
                   const std::optional<Projection>& projection) {
  const QuietErrors quiet;
  GDALRegister_GTiff();
  const auto [width, height] = grid.size;
  const Handle dataset = in_memory(width, height, 1, GDT_Float32);
  std::array transform{
      grid.corner[0], grid.spacing, 0.0, grid.corner[1] + height * grid.spacing, 0.0,
      -grid.spacing};
  GDALSetGeoTransform(dataset.get(), transform.data());
  if (projection) GDALSetSpatialRef(dataset.get(), projection->system());
  GDALSetMetadataItem(dataset.get(), "TREMULA_FORMAT", "1", nullptr);
  GDALRasterBandH band = GDALGetRasterBand(dataset.get(), 1);
  GDALSetRasterUnitType(band, map.unit.c_str());
  GDALSetDescription(band, map.name.c_str());
  for (int row = 0; row < height; ++row) {
    const auto first = map.values.begin() + static_cast<std::ptrdiff_t>(height - 1 - row) * width;
    require(GDALRasterIO(band, GF_Write, 0, row, width, 1, std::vector(first, first + width).data(),
                         width, 1, GDT_Float64, 0, 0) == CE_None);
  }
  folder.write("maps/" + map.name + ".tif", encoded(dataset, "GTiff"));
}

std::string png_address(std::vector<Colour> pixels, int width) {
  const QuietErrors quiet;
  GDALRegister_PNG();
  const auto height = static_cast<int>(pixels.size() / width);
  const Handle dataset = in_memory(width, height, 3, GDT_Byte);
  require(GDALDatasetRasterIO(dataset.get(), GF_Write, 0, 0, width, height, pixels.data(), width,
                              height, GDT_Byte, 3, nullptr, 3, 3 * width, 1) == CE_None);
  const std::string bytes = encoded(dataset, "PNG");
  const Handle text(
      CPLBase64Encode(static_cast<int>(bytes.size()), reinterpret_cast<const GByte*>(bytes.data())),
      VSIFree);
  return std::string("data:image/png;base64,") + static_cast<const char*>(text.get());
}

}  // namespace tremula
