// One checkpoint: a header of text, and tables of parcels, in a file that all ranks write together.
//
//   attributes   format, and the header's CRC-32
//   header       its bytes
//   NAME/index   for each parcel: label, length, and the CRC-32 of its address, label and bytes
//   NAME/address, NAME/bytes
#pragma once

#include <filesystem>
#include <functional>
#include <map>

#include "amr/parcel.hpp"
#include "io/writers/output_folder.hpp"

namespace tremula {

constexpr int kCheckpointFormat = 2;

/// This rank's part of a table. Parcels are made when they are needed, and more than once, so that
/// the field is never in memory twice.
struct ParcelTable {
  std::string name;
  std::size_t count = 0;
  std::function<Parcel(std::size_t)> parcel;
};

/// The file appears whole, and on the disk, or not at all. The first rank's name and header count.
/// Collective. Throws SharedFailure.
void write_checkpoint_file(OutputFolder& folder, const std::string& name,
                           const Communicator& communicator, const std::string& header,
                           const std::vector<ParcelTable>& tables);

struct CheckpointContent {
  int format = 0;
  std::string header;
  std::map<std::string, std::vector<Parcel>> tables;  ///< an even share of each, for this rank
};

/// Checks every byte that it returns. Collective. Throws SharedFailure if the file is damaged, and
/// InputError if a later version wrote it or the system withholds it.
CheckpointContent read_checkpoint_file(const std::filesystem::path& file,
                                       const Communicator& communicator);

}  // namespace tremula
