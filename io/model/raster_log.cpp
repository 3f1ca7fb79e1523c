#include "io/model/raster_log.hpp"

#include "support/bytes.hpp"

namespace tremula {
namespace {

template <class Archive>
void exchange_grids(Archive& archive, RasterSurface& surface) {
  for (ElevationGrid* grid : {&surface.raw, &surface.smooth})
    archive(grid->origin, grid->spacing, grid->size, grid->values);
}

}  // namespace

RasterSurface RasterLog::next(const RasterRequest& request) {
  RasterSurface surface;
  std::vector<std::vector<char>> notes;
  if (used_ == bytes_.size()) {
    surface = read_raster(request);
    for (const std::string& note : surface.notes) notes.emplace_back(note.begin(), note.end());
    Packer packer;
    exchange_grids(packer, surface);
    packer(notes);
    bytes_ += packer.bytes;
    used_ = bytes_.size();
    return surface;
  }
  Unpacker unpacker(std::string_view(bytes_).substr(used_));
  exchange_grids(unpacker, surface);
  unpacker(notes);
  for (const std::vector<char>& note : notes) surface.notes.emplace_back(note.begin(), note.end());
  used_ = unpacker.next(0).data() - bytes_.data();
  return surface;
}

}  // namespace tremula
