// The one way by which a command writes, replaces or removes a result.
//
// The folder's `.written-by-COMMAND` has the line "tremula file list 1", and then a line
// "MARK NAME" for each file. The mark is the size and a CRC-32, or "unfinished" for a temporary
// name. A line is added before its file appears, so a kill leaves no file that is not listed.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace tremula {

/// Names are relative to the folder. One process uses it; faults of the disk are
/// std::runtime_error.
class OutputFolder {
 public:
  OutputFolder(std::filesystem::path path, std::string command);
  const std::filesystem::path& path() const { return path_; }

  /// Returns whether there is a list. Throws InputError if that is unreadable, or if the folder
  /// could not be written to. It changes nothing.
  bool read_list();
  /// Counts a file as the command's own, in a folder from before there were lists.
  void adopt(const std::string& name);

  bool is_listed(const std::string& name) const { return marks_.contains(name); }
  /// Those that are still there, changed or not.
  std::vector<std::string> listed() const;
  /// Whether the name is unused, or its file is just as the command wrote it.
  bool is_free(const std::string& name) const;
  /// Throws InputError unless it is.
  void require_free(const std::string& name) const;
  /// Throws InputError if that inner folder could not be made or written to.
  void require_room_in(const std::string& inner) const;

  /// Makes the folder and its list, and removes what a killed job left unfinished. The calls below
  /// come after it.
  void open();
  /// Removes the file if it is the command's own.
  void remove(const std::string& name);
  /// The same for every listed file.
  void clear();

  /// The file appears whole or not at all.
  void write(const std::string& name, std::string_view bytes);
  /// The same in two steps, for a library that writes by itself to the path that `start` gives.
  std::filesystem::path start(const std::string& name);
  void finish(const std::filesystem::path& partial, const std::string& name);

  /// A result whose name someone took after the start gets the ending ".new". This tells the user
  /// so, and is empty if none did.
  const std::string& displaced() const { return displaced_; }

 private:
  std::filesystem::path list_file() const { return path_ / (".written-by-" + command_); }
  std::string mark_of(const std::string& name) const;
  bool is_own(const std::string& name) const;
  void append(const std::string& mark, const std::string& name) const;
  void rewrite_list() const;

  std::filesystem::path path_;
  std::string command_;
  /// A file that is being replaced may have its old mark or its new one.
  std::map<std::string, std::set<std::string>> marks_;
  std::vector<std::string> unfinished_;
  std::string displaced_;
};

/// Whether anything has that path, even a link to nothing.
bool is_taken(const std::filesystem::path& path);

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
