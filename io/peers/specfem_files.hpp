// SPECFEM3D's parameter files, and the parts of their import.
#pragma once

#include "io/peers/scenario_draft.hpp"
#include "io/readers/projection.hpp"
#include "io/text/text_fields.hpp"

namespace tremula {

/// Lines of KEY = VALUE, some of which are followed by rows of numbers.
class ParameterFile {
 public:
  explicit ParameterFile(const std::filesystem::path& path);

  std::string word(const std::string& key, const std::string& fallback) const;
  double number(const std::string& key);
  /// False if the key is missing.
  bool flag(const std::string& key) const;
  /// As many as the key's value counts.
  std::vector<Line> rows(const std::string& key);
  /// The keys that are true.
  Fields flags() const;

  TextLines file;

 private:
  std::size_t line_of(const std::string& key) const;

  std::map<std::string, std::size_t> lines_;
};

/// The scenario keeps SPECFEM3D's own frame, which is UTM unless that is suppressed.
struct SpecfemInput {
  explicit SpecfemInput(const std::filesystem::path& folder);
  std::array<double, 2> in_metres(double east, double north) const;

  std::filesystem::path data;
  ParameterFile solver;
  ParameterFile mesher;
  ToMap to_utm;  ///< empty if the projection is suppressed
  Box block{};   ///< with its absorbing layers
};

void import_specfem_layers(SpecfemInput& input, const Box& domain, ScenarioDraft& draft);

}  // namespace tremula
