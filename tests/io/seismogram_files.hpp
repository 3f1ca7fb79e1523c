#pragma once

#include "io/text/text_file.hpp"
#include "io/writers/seismogram_csv.hpp"

namespace tremula {

inline void write_seismogram(const std::filesystem::path& folder, const Seismogram& seismogram) {
  std::filesystem::create_directories(folder);
  write_text_file(folder / (seismogram.name + ".csv"), seismogram_csv(seismogram));
}

}  // namespace tremula
