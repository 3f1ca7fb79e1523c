#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/readers/no_data.hpp"

namespace tremula {

bool is_grid_file(const std::filesystem::path& path);

/// A netCDF or HDF5 file, open for reading. Every fault is an InputError that names it.
class NetcdfFile {
 public:
  struct Variable {
    int id = 0;
    std::string name;
    std::vector<int> dimensions;
    std::vector<std::size_t> shape;
    int member = -1;  ///< of a compound type, each of whose members counts as a variable
  };

  explicit NetcdfFile(std::filesystem::path path);
  ~NetcdfFile();
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;

  const std::filesystem::path& path() const { return path_; }
  const std::vector<Variable>& variables() const { return variables_; }
  /// Whatever the letter case; null if there is none.
  const Variable* find(std::string_view name) const;

  /// An attribute; empty if there is none. Text is in lower case, and numbers may be stored as
  /// text.
  std::string text(const Variable& variable, const char* attribute) const;
  std::vector<double> numbers(const Variable& variable, const char* attribute) const;
  double number_or(const Variable& variable, const char* attribute, double fallback) const;
  /// In terms of the stored values, with the library's own fill value.
  NoData no_data(const Variable& variable) const;

  /// As stored, before scale_factor and add_offset. The last dimension varies fastest.
  std::vector<double> read(const Variable& variable, const std::vector<std::size_t>& first,
                           const std::vector<std::size_t>& count) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void check(int status) const;
  void list_variables();
  void add_members(Variable variable);

  std::filesystem::path path_;
  int file_ = -1;
  std::vector<Variable> variables_;
};

}  // namespace tremula
