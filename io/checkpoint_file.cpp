#include "io/checkpoint_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zlib.h>

#include <cstring>
#include <deque>

#include "amr/together.hpp"
#include "io/hdf5/hdf5_handles.hpp"

namespace tremula {
namespace {

constexpr std::size_t kBytesInOneGo = 8 << 20;
constexpr std::int64_t kRoomForMetadata = 1 << 16;

struct IndexRow {
  std::int64_t label;
  std::int64_t length;
  std::int64_t checksum;
};

std::int64_t checksum_of(std::string_view bytes, std::int64_t before = 0) {
  return static_cast<std::int64_t>(
      crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::int64_t checksum_of(const Parcel& parcel) {
  const std::int64_t of_address =
      checksum_of({reinterpret_cast<const char*>(&parcel.address), sizeof parcel.address});
  const std::int64_t of_label =
      checksum_of({reinterpret_cast<const char*>(&parcel.label), sizeof parcel.label}, of_address);
  return checksum_of(parcel.bytes, of_label);
}

/// Moves the entries from `first` on of a one-dimensional data set, in either direction.
template <class Transfer, class Pointer>
void move_range(const Transfer& transfer, hid_t dataset, hid_t type, hsize_t first, hsize_t count,
                Pointer values) {
  if (count == 0) return;
  const Id in_file(H5Dget_space(dataset));
  checked(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &first, nullptr, &count, nullptr));
  checked(transfer(dataset, type, Id(H5Screate_simple(1, &count, nullptr)), in_file, H5P_DEFAULT,
                   values));
}

struct TablePart {
  std::vector<IndexRow> index;
  std::vector<Vec3> addresses;
  std::array<std::int64_t, 2> first{};  ///< of its parcels, and of its bytes
  std::array<std::int64_t, 2> total{};
};

TablePart survey(const ParcelTable& table, const Communicator& communicator) {
  TablePart part;
  std::array<std::int64_t, 2> own{static_cast<std::int64_t>(table.count), 0};
  for (std::size_t i = 0; i < table.count; ++i) {
    const Parcel parcel = table.parcel(i);
    part.index.push_back({parcel.label, std::ssize(parcel.bytes), checksum_of(parcel)});
    part.addresses.push_back(parcel.address);
    own[1] += std::ssize(parcel.bytes);
  }
  for (int i = 0; i < 2; ++i) {
    part.first[i] = communicator.sum_before(own[i]);
    part.total[i] = communicator.sum(own[i]);
  }
  return part;
}

void write_part(const ParcelTable& table, const TablePart& part,
                const std::array<hid_t, 3>& datasets) {
  move_range(H5Dwrite, datasets[0], H5T_NATIVE_INT64, 3 * part.first[0], 3 * table.count,
             part.index.data());
  move_range(H5Dwrite, datasets[1], H5T_NATIVE_DOUBLE, 3 * part.first[0], 3 * table.count,
             part.addresses.data());
  std::string block;
  hsize_t next = part.first[1];
  for (std::size_t i = 0; i < table.count; ++i) {
    block += table.parcel(i).bytes;
    if (block.size() < kBytesInOneGo && i + 1 < table.count) continue;
    move_range(H5Dwrite, datasets[2], H5T_NATIVE_UINT8, next, block.size(), block.data());
    next += block.size();
    block.clear();
  }
}

/// Ranks that fail at different points of a collective close could wait for each other, so a lack
/// of room is found beforehand.
void require_room(const std::filesystem::path& folder, std::int64_t bytes) {
  const std::uintmax_t free = std::filesystem::space(folder).available;
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  if (static_cast<std::uintmax_t>(bytes) > free)
    throw std::runtime_error(fmt::format(
        "the disk is full: it needs {:.3g} MB, and {:.3g} MB are free", bytes / 1e6, free / 1e6));
  if (static_cast<rlim_t>(bytes) > limit.rlim_cur)
    throw std::runtime_error(
        fmt::format("it needs {:.3g} MB, over the limit on a file's size", bytes / 1e6));
}

void force_to_disk(const std::filesystem::path& path) {
  const int handle = open(path.c_str(), O_RDONLY);
  // Some file systems cannot do that for a folder.
  const bool done = handle >= 0 && (fsync(handle) == 0 || std::filesystem::is_directory(path));
  close(handle);
  if (!done) throw std::runtime_error("the disk did not take it");
}

void write_whole(const std::filesystem::path& file, const Communicator& communicator,
                 const std::string& header, const std::vector<ParcelTable>& tables) {
  std::vector<TablePart> parts;
  std::int64_t bytes = kRoomForMetadata + std::ssize(header);
  for (const ParcelTable& table : tables) {
    const TablePart& part = parts.emplace_back(survey(table, communicator));
    bytes += part.total[0] * std::int64_t{sizeof(IndexRow) + sizeof(Vec3)} + part.total[1];
  }
  on_root(communicator, [&] { require_room(file.parent_path(), bytes); });

  const Id access(H5Pcreate(H5P_FILE_ACCESS));
  // This version of the format has checksums on HDF5's own records.
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  if (communicator.size() > 1)
    checked(H5Pset_fapl_mpio(access, MPI_Comm_f2c(communicator.handle()), MPI_INFO_NULL));
  const hid_t created = H5Fcreate(file.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
  if (communicator.min(created < 0 ? 0 : 1) == 0) throw SharedFailure("it cannot be created");
  const Id whole(created);
  const Id links(H5Pcreate(H5P_LINK_CREATE));
  checked(H5Pset_create_intermediate_group(links, 1));
  const Id layout(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER));
  std::deque<Id> datasets;
  const auto create = [&](const std::string& name, hid_t type, hsize_t size) -> hid_t {
    return datasets.emplace_back(H5Dcreate2(whole, name.c_str(), type,
                                            Id(H5Screate_simple(1, &size, nullptr)), links, layout,
                                            H5P_DEFAULT));
  };
  const std::int64_t checksum = checksum_of(header);
  add_attribute(whole, "format", H5T_NATIVE_INT, &kCheckpointFormat);
  add_attribute(whole, "header_checksum", H5T_NATIVE_INT64, &checksum);
  const hid_t text = create("header", H5T_STD_U8LE, header.size());
  std::vector<std::array<hid_t, 3>> of_tables;
  for (std::size_t t = 0; t < tables.size(); ++t) {
    of_tables.push_back({create(tables[t].name + "/index", H5T_STD_I64LE, 3 * parts[t].total[0]),
                         create(tables[t].name + "/address", H5T_IEEE_F64LE, 3 * parts[t].total[0]),
                         create(tables[t].name + "/bytes", H5T_STD_U8LE, parts[t].total[1])});
  }
  together(communicator, [&] {
    if (communicator.is_root())
      move_range(H5Dwrite, text, H5T_NATIVE_UINT8, 0, header.size(), header.data());
    for (std::size_t t = 0; t < tables.size(); ++t) write_part(tables[t], parts[t], of_tables[t]);
  });
  if (communicator.min(H5Fflush(whole, H5F_SCOPE_GLOBAL) < 0 ? 0 : 1) == 0)
    throw SharedFailure("the disk did not take it");
}

/// Another program's lock is no obstacle, since every byte that is read has a checksum. Where
/// HDF5_USE_FILE_LOCKING insists on locks, the file must not pass for damaged.
hid_t open_checkpoint(const std::filesystem::path& file) {
  const Id access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  checked(H5Pset_file_locking(access, false, true));
#endif
  const hid_t opened = H5Fopen(file.c_str(), H5F_ACC_RDONLY, access);
  if (opened >= 0) return opened;
  const int handle = open(file.c_str(), O_RDONLY);
  if (handle < 0)
    throw InputError(fmt::format("{}: cannot be read: {}", file.string(), std::strerror(errno)));
  const bool is_held = flock(handle, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  close(handle);
  if (is_held)
    throw InputError(file.string() + ": another program holds it; close it there, and try again");
  throw std::runtime_error("it is no whole HDF5 file");
}

class CheckpointReader {
 public:
  explicit CheckpointReader(const std::filesystem::path& file) : file_(open_checkpoint(file)) {
    if (format() > kCheckpointFormat)
      throw InputError(file.string() + ": was written by a later version");
  }

  int format() const { return static_cast<int>(attribute("format")); }

  std::string header() const {
    std::string text(size_of("header"), 0);
    read("header", H5T_NATIVE_UINT8, 0, text.size(), text.data());
    if (checksum_of(text) != attribute("header_checksum"))
      throw std::runtime_error("its header has a wrong checksum");
    return text;
  }

  std::vector<std::string> table_names() const {
    H5G_info_t root{};
    checked(H5Gget_info(file_, &root));
    std::vector<std::string> names;
    for (hsize_t i = 0; i < root.nlinks; ++i) {
      std::array<char, 256> name{};
      checked(H5Lget_name_by_idx(file_, ".", H5_INDEX_NAME, H5_ITER_INC, i, name.data(),
                                 name.size(), H5P_DEFAULT));
      if (std::string_view(name.data()) != "header") names.emplace_back(name.data());
    }
    return names;
  }

  /// Returns the length of their bytes.
  std::int64_t read_index(const std::string& name, const Communicator& communicator,
                          TablePart& part) const {
    const std::int64_t count = size_of(name + "/index") / 3;
    const std::int64_t first = count * communicator.rank() / communicator.size();
    part.index.resize(count * (communicator.rank() + 1) / communicator.size() - first);
    part.addresses.resize(part.index.size());
    read(name + "/index", H5T_NATIVE_INT64, 3 * first, 3 * part.index.size(), part.index.data());
    read(name + "/address", H5T_NATIVE_DOUBLE, 3 * first, 3 * part.index.size(),
         part.addresses.data());
    const std::int64_t available = size_of(name + "/bytes");
    std::int64_t length = 0;
    for (const IndexRow& row : part.index) {
      if (row.length < 0 || row.length > available - length)
        throw std::runtime_error("the index of its " + name + " is impossible");
      length += row.length;
    }
    return length;
  }

  std::vector<Parcel> parcels(const std::string& name, const TablePart& part,
                              std::int64_t next) const {
    std::vector<Parcel> all;
    for (std::size_t begin = 0, end = 0; begin < part.index.size(); begin = end) {
      std::size_t length = 0;
      while (end < part.index.size() && length < kBytesInOneGo) length += part.index[end++].length;
      std::string block(length, 0);
      read(name + "/bytes", H5T_NATIVE_UINT8, next, length, block.data());
      next += std::ssize(block);
      for (std::size_t i = begin, at = 0; i < end; at += part.index[i++].length) {
        all.push_back(
            {part.addresses[i], part.index[i].label, block.substr(at, part.index[i].length)});
        if (checksum_of(all.back()) != part.index[i].checksum)
          throw std::runtime_error("its " + name + " have a wrong checksum");
      }
    }
    return all;
  }

 private:
  std::int64_t attribute(const char* name) const {
    std::int64_t value = 0;
    checked(H5Aread(Id(H5Aopen(file_, name, H5P_DEFAULT)), H5T_NATIVE_INT64, &value));
    return value;
  }
  std::int64_t size_of(const std::string& name) const {
    return checked(H5Sget_simple_extent_npoints(
        Id(H5Dget_space(Id(H5Dopen2(file_, name.c_str(), H5P_DEFAULT))))));
  }
  void read(const std::string& name, hid_t type, hsize_t first, hsize_t count, void* values) const {
    move_range(H5Dread, Id(H5Dopen2(file_, name.c_str(), H5P_DEFAULT)), type, first, count, values);
  }

  Id file_;
};

}  // namespace

void write_checkpoint_file(OutputFolder& folder, const std::string& name,
                           const Communicator& communicator, const std::string& header,
                           const std::vector<ParcelTable>& tables) {
  quieten_hdf5();
  const std::filesystem::path file = folder.path() / name;
  std::string partial;
  try {
    on_root(communicator, [&] { partial = folder.start(name); });
    partial = communicator.first_nonempty(partial);
    write_whole(partial, communicator, communicator.first_nonempty(header), tables);
    on_root(communicator, [&] {
      force_to_disk(partial);
      folder.finish(partial, name);
      force_to_disk(file.parent_path());
    });
  } catch (const SharedFailure& failure) {
    std::error_code ignored;
    if (communicator.is_root()) std::filesystem::remove(partial, ignored);
    throw SharedFailure(fmt::format("cannot write {}: {}", file.string(), failure.what()));
  }
}

/// Every rank opens the file by itself, so that none waits for one that has met damage.
CheckpointContent read_checkpoint_file(const std::filesystem::path& file,
                                       const Communicator& communicator) {
  quieten_hdf5();
  std::unique_ptr<CheckpointReader> reader;
  CheckpointContent content;
  std::vector<std::string> tables;
  together(communicator, [&] {
    reader = std::make_unique<CheckpointReader>(file);
    content.format = reader->format();
    content.header = reader->header();
    tables = reader->table_names();
  });
  for (const std::string& name : tables) {
    TablePart part;
    std::int64_t length = 0;
    together(communicator, [&] { length = reader->read_index(name, communicator, part); });
    const std::int64_t first = communicator.sum_before(length);
    together(communicator, [&] { content.tables[name] = reader->parcels(name, part, first); });
  }
  return content;
}

}  // namespace tremula
