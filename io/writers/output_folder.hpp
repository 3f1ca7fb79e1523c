#pragma once

#include <filesystem>

namespace tremula {

/// Throws InputError if a run could not write to the folder, or if that holds results and
/// `overwrite` is not set. It changes nothing.
void check_output_folder(const std::filesystem::path& folder, bool overwrite);

/// Makes the folder, and removes a former run's results from it; other files stay.
void open_output_folder(const std::filesystem::path& folder);

/// Removes the unfinished files that a killed run has left.
void remove_partial_files(const std::filesystem::path& folder);

/// Keeps other jobs out of a folder while it lives. The system ends it with the process.
class FolderLock {
 public:
  FolderLock() = default;
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// Throws InputError if another job has the folder. Unless it `creates`, it takes only a folder
  /// that a run has used, and changes nothing.
  void take(const std::filesystem::path& folder, bool creates);

 private:
  int handle_ = -1;
};

}  // namespace tremula
