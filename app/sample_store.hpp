#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <variant>

#include "signal/recording.hpp"

namespace tremula {

/// The receivers' samples on the first rank. All but the first few megabytes wait in a file without
/// a name, so that its memory does not grow with their number.
class SampleStore {
 public:
  SampleStore() = default;
  /// That file goes in `folder`.
  SampleStore(std::size_t count, std::filesystem::path folder)
      : entries_(count), folder_(std::move(folder)) {}

  std::size_t size() const { return entries_.size(); }
  bool empty() const { return entries_.empty(); }

  /// What the disk does not take stays in memory.
  void put(std::size_t index, SampleSeries samples);
  /// Throws std::runtime_error if the disk does not give it back.
  SampleSeries operator[](std::size_t index) const;

 private:
  struct Place {
    std::size_t start;
    std::size_t length;
  };
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  bool append(const std::string& bytes);

  std::vector<std::variant<SampleSeries, Place>> entries_;
  std::filesystem::path folder_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::size_t in_memory_ = 0;
  std::size_t in_file_ = 0;
};

}  // namespace tremula
