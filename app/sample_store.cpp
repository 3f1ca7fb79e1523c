#include "app/sample_store.hpp"

#include <unistd.h>

#include <cstdlib>
#include <stdexcept>
#include <utility>

namespace tremula {
namespace {

constexpr std::size_t kMostSampleBytesInMemory = 4 << 20;

}  // namespace

bool SampleStore::append(const std::string& bytes) {
  if (!file_) {
    std::string name = folder_ / ".samples-XXXXXX";
    const int handle = mkstemp(name.data());
    if (handle < 0) return false;
    unlink(name.c_str());
    file_.reset(fdopen(handle, "w+b"));
  }
  return file_ && pwrite(fileno(file_.get()), bytes.data(), bytes.size(),
                         static_cast<off_t>(in_file_)) == std::ssize(bytes);
}

void SampleStore::put(std::size_t index, SampleSeries samples) {
  Packer packer;
  samples.pack(packer);
  const std::size_t length = packer.bytes.size();
  if (in_memory_ + length > kMostSampleBytesInMemory && append(packer.bytes)) {
    entries_[index] = Place{std::exchange(in_file_, in_file_ + length), length};
    return;
  }
  in_memory_ += length;
  entries_[index] = std::move(samples);
}

SampleSeries SampleStore::operator[](std::size_t index) const {
  if (const auto* held = std::get_if<SampleSeries>(&entries_[index])) return *held;
  const auto [start, length] = std::get<Place>(entries_[index]);
  std::string bytes(length, 0);
  if (pread(fileno(file_.get()), bytes.data(), length, static_cast<off_t>(start)) !=
      std::ssize(bytes))
    throw std::runtime_error("cannot read the seismograms back from " + folder_.string());
  Unpacker unpacker(bytes);
  return SampleSeries::unpack(unpacker);
}

}  // namespace tremula
