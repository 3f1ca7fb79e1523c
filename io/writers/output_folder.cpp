#include "io/writers/output_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <fstream>
#include <utility>

#include "io/text/text_file.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kListTitle = "tremula file list ";
constexpr int kListFormat = 1;
constexpr const char* kUnfinished = "unfinished";
/// One rank cannot read back all that thousands have written, so a larger file is sampled evenly.
constexpr std::uintmax_t kMarkBlockBytes = 1 << 16;
constexpr std::uintmax_t kMostMarkBlocks = 4096;

uLong crc_after(uLong before, std::string_view bytes) {
  return crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

/// Empty for all but a readable, plain file.
std::string content_mark(const fs::path& file, uLong sum) {
  std::error_code error;
  if (!fs::is_regular_file(fs::symlink_status(file, error))) return {};
  const std::uintmax_t size = fs::file_size(file);
  const std::uintmax_t blocks = (size + kMarkBlockBytes - 1) / kMarkBlockBytes;
  const std::uintmax_t count = std::min(blocks, kMostMarkBlocks);
  std::ifstream stream(file, std::ios::binary);
  std::string block;
  for (std::uintmax_t i = 0; i < count; ++i) {
    const std::uintmax_t at =
        i * (blocks - 1) / std::max<std::uintmax_t>(count - 1, 1) * kMarkBlockBytes;
    block.resize(std::min(kMarkBlockBytes, size - at));
    stream.seekg(static_cast<std::streamoff>(at)).read(block.data(), std::ssize(block));
    sum = crc_after(sum, block);
  }
  return stream ? fmt::format("{}-{:08x}", size, sum) : "";
}

/// A line feed within a name is stored as the one byte that no name has.
std::string list_line(const std::string& mark, std::string name) {
  std::ranges::replace(name, '\n', '\0');
  return fmt::format("{} {}\n", mark, name);
}

bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::count(name.begin(), name.end(), "..") == 0;
}

void require_writable_folder(const fs::path& folder) {
  std::error_code error;
  fs::path existing = fs::absolute(folder);
  while (!is_taken(existing)) existing = existing.parent_path();
  if (!fs::is_directory(existing, error))
    throw InputError(fmt::format("--out: {} is not a folder", existing.string()));
  if (access(existing.c_str(), W_OK) != 0)
    throw InputError(fmt::format("--out: {} is not writable", existing.string()));
}

/// `mode` is that of fopen. `shown` is the file's name in a message.
void put_bytes(const fs::path& file, const char* mode, std::string_view bytes,
               const fs::path& shown) {
  std::FILE* stream = std::fopen(file.c_str(), mode);
  const bool is_written =
      stream != nullptr &&
      (bytes.empty() || std::fwrite(bytes.data(), 1, bytes.size(), stream) == bytes.size());
  // A full disk may show only as the file is closed.
  if (stream == nullptr || std::fclose(stream) != 0 || !is_written)
    throw std::runtime_error(
        fmt::format("cannot write {}: {}", shown.string(), std::strerror(errno)));
}

}  // namespace

bool is_taken(const fs::path& path) {
  std::error_code error;
  return fs::exists(fs::symlink_status(path, error));
}

OutputFolder::OutputFolder(fs::path path, std::string command)
    : path_(std::move(path)), command_(std::move(command)) {}

bool OutputFolder::read_list() {
  require_writable_folder(path_);
  marks_.clear();
  unfinished_.clear();
  if (!is_taken(list_file())) return false;
  std::ifstream stream;
  if (fs::is_regular_file(fs::symlink_status(list_file()))) stream.open(list_file());
  std::string line;
  if (!std::getline(stream, line) || !line.starts_with(kListTitle))
    throw InputError(fmt::format(
        "{} is no list of Tremula's; move it away, or choose another --out", list_file().string()));
  if (line != fmt::format("{}{}", kListTitle, kListFormat))
    throw InputError(list_file().string() + ": was written by a later version");
  // A line without its end was cut short by a kill.
  while (std::getline(stream, line) && !stream.eof()) {
    const std::string mark = line.substr(0, line.find(' '));
    std::string name = line.substr(std::min(line.size(), mark.size() + 1));
    std::ranges::replace(name, '\0', '\n');
    if (mark.empty() || !stays_inside(name)) continue;
    if (mark == kUnfinished) {
      unfinished_.push_back(name);
    } else {
      marks_[name].insert(mark);
    }
  }
  return true;
}

/// The links on the way count, so that a folder which was swapped for a link to a copy is not ours.
std::string OutputFolder::mark_of(const std::string& name) const {
  uLong sum = 0;
  for (fs::path above = fs::path(name).parent_path(); !above.empty(); above = above.parent_path()) {
    std::error_code no_link;
    sum = crc_after(sum, fs::read_symlink(path_ / above, no_link).string());
  }
  return content_mark(path_ / name, sum);
}

void OutputFolder::adopt(const std::string& name) {
  if (const std::string mark = content_mark(path_ / name, 0); !mark.empty())
    marks_[name].insert(mark);
}

std::vector<std::string> OutputFolder::listed() const {
  std::vector<std::string> names;
  for (const auto& [name, marks] : marks_) {
    if (is_taken(path_ / name)) names.push_back(name);
  }
  return names;
}

bool OutputFolder::is_own(const std::string& name) const {
  const auto found = marks_.find(name);
  return found != marks_.end() && found->second.contains(mark_of(name));
}

bool OutputFolder::is_free(const std::string& name) const {
  return !is_taken(path_ / name) || is_own(name);
}

void OutputFolder::require_room_in(const std::string& inner) const {
  require_writable_folder(path_ / inner);
}

void OutputFolder::require_free(const std::string& name) const {
  if (is_free(name)) return;
  throw InputError(fmt::format(
      "{} {} `tremula {}`{}, and a result needs its name; move it away, or choose another --out",
      (path_ / name).string(), is_listed(name) ? "has changed since" : "is not from", command_,
      is_listed(name) ? " wrote it" : ""));
}

void OutputFolder::append(const std::string& mark, const std::string& name) const {
  put_bytes(list_file(), "ab", list_line(mark, name), list_file());
}

void OutputFolder::rewrite_list() const {
  std::string text = fmt::format("{}{}\n", kListTitle, kListFormat);
  for (const std::string& name : listed()) {
    for (const std::string& mark : marks_.at(name)) text += list_line(mark, name);
  }
  write_text_file(list_file(), text);
}

void OutputFolder::open() {
  fs::create_directories(path_);
  for (const std::string& name : std::exchange(unfinished_, {})) unlink((path_ / name).c_str());
  for (const std::string& name : listed()) {
    if (name.ends_with(".part")) remove(name);
  }
  rewrite_list();
}

void OutputFolder::remove(const std::string& name) {
  if (!is_own(name)) return;
  fs::remove(path_ / name);
  marks_.erase(name);
  // This takes only an empty folder, and never a link.
  for (fs::path above = fs::path(name).parent_path(); !above.empty(); above = above.parent_path())
    rmdir((path_ / above).c_str());
}

void OutputFolder::clear() {
  for (const std::string& name : listed()) remove(name);
  marks_.clear();
  rewrite_list();
}

fs::path OutputFolder::start(const std::string& name) {
  if (!stays_inside(name)) throw InputError(fmt::format("'{}' cannot name a result", name));
  fs::create_directories((path_ / name).parent_path());
  // Open MPI names a semaphore after a file, and one that a killed job holds would block the next.
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  for (std::int64_t number = now / std::chrono::microseconds(1);; ++number) {
    const std::string partial = fmt::format("{}.{}.part", name, number);
    if (is_taken(path_ / partial)) continue;
    append(kUnfinished, partial);
    return path_ / partial;
  }
}

void OutputFolder::finish(const fs::path& partial, const std::string& name) {
  std::string place = name;
  while (!is_free(place)) place += ".new";
  if (place != name && displaced_.empty())
    displaced_ = fmt::format("{} was put there or changed meanwhile, so that result went to {}",
                             (path_ / name).string(), (path_ / place).string());
  const std::string mark = mark_of(fs::path(name).replace_filename(partial.filename()));
  append(mark, place);
  fs::rename(partial, path_ / place);
  marks_[place] = {mark};
}

void OutputFolder::write(const std::string& name, std::string_view bytes) {
  const fs::path partial = start(name);
  try {
    put_bytes(partial, "wbx", bytes, path_ / name);
    finish(partial, name);
  } catch (const std::runtime_error&) {
    unlink(partial.c_str());
    throw;
  }
}

FolderLock::~FolderLock() {
  if (handle_ >= 0) close(handle_);
}

void FolderLock::take(const fs::path& folder, bool creates) {
  if (handle_ >= 0) return;
  if (creates) fs::create_directories(folder);
  handle_ = open((folder / ".lock").c_str(),
                 O_RDWR | O_CLOEXEC | O_NOFOLLOW | (creates ? O_CREAT : 0), 0666);
  // The ranks of a job that was killed may take a moment to go. A file system without locks gives
  // another error, and no protection.
  for (int tenths = 0;
       handle_ >= 0 && flock(handle_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; ++tenths) {
    if (tenths == 10)
      throw InputError(
          fmt::format("--out {}: another job is writing to this folder", folder.string()));
    usleep(100'000);
  }
}

}  // namespace tremula
