#pragma once

#include <filesystem>
#include <iosfwd>
#include <optional>

#include "curvilinear/vec3.hpp"

namespace tremula {

struct CompareOptions {
  std::filesystem::path test{};
  std::filesystem::path reference{};
  std::filesystem::path out{};        ///< Empty: no files are written.
  std::optional<Interval> band{};     ///< Corners of the band-pass in Hz; from 0 it is a low-pass.
  std::optional<double> threshold{};  ///< On the relative L2 misfit, as a fraction.
  bool json = false;
  bool overwrite = false;
  std::string unit{};  ///< Of recordings; empty leaves it to their files.
};

/// Prints the misfits and all warnings. Returns 1 if there is a threshold and a receiver of the
/// reference exceeds it or could not be compared in full, and otherwise 0. Throws InputError.
int compare_command(const CompareOptions& options, std::ostream& output);

}  // namespace tremula
