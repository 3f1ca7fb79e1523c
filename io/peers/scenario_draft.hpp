// A scenario in the making, from another program's input.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "physics/sources/source.hpp"

namespace tremula {

class ScenarioDraft {
 public:
  /// `path` is where it is going to be written.
  explicit ScenarioDraft(std::filesystem::path path) : path_(std::move(path)) {}

  /// Opens a table, such as "[time]" or "[[layer]]".
  ScenarioDraft& table(std::string_view header);
  /// `value` is TOML.
  ScenarioDraft& key(std::string_view name, std::string_view value);
  ScenarioDraft& key(std::string_view name, double value);
  ScenarioDraft& key(std::string_view name, const std::vector<double>& values);
  ScenarioDraft& text(std::string_view name, std::string_view value);
  ScenarioDraft& moment(const MomentTensor& tensor);

  /// As a TOML string, from the scenario's folder.
  std::string path_of(const std::filesystem::path& input) const;
  /// Adds a file beside the scenario, and returns its name as a TOML string.
  std::string add_file(std::string_view ending, std::string content);
  /// Something that changes the waves, or that was asked for, and is not in the scenario.
  void leave_out(const std::string& what);
  void note(const std::string& what);

  const std::vector<std::string>& left_out() const { return left_out_; }
  const std::vector<std::string>& notes() const { return notes_; }
  /// With the scenario itself, which lists those two at its top.
  std::map<std::filesystem::path, std::string> files(const std::filesystem::path& origin) const;

 private:
  std::filesystem::path path_;
  std::string body_;
  std::map<std::filesystem::path, std::string> files_;
  std::vector<std::string> left_out_;
  std::vector<std::string> notes_;
};

/// As TOML, with 10 digits.
std::string toml_number(double value);

// Both throw InputError.
void import_sw4(const std::filesystem::path& input, ScenarioDraft& draft);
/// `data` is the folder with the Par_file.
void import_specfem(const std::filesystem::path& data, ScenarioDraft& draft);

}  // namespace tremula
