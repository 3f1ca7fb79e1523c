#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>

#include "support/input_error.hpp"

namespace tremula {

/// A new, empty folder that lasts as long as the object.
class ScratchFolder {
 public:
  ScratchFolder() {
    std::string name = std::filesystem::temp_directory_path() / "tremula-test-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
    path_ = name;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

  /// Creates a file with exactly these bytes.
  std::filesystem::path write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_ / name;
  }

 private:
  std::filesystem::path path_;
};

/// Whether the action throws an InputError whose message contains `words`. Another message is
/// thrown on, so that the failing test shows it.
template <class Action>
bool rejects_with(const std::string& words, const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    if (std::string(error.what()).find(words) == std::string::npos) throw;
    return true;
  }
  return false;
}

}  // namespace tremula
