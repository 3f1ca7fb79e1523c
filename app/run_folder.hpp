// Which files a run writes, and whether a folder has room for them.
#pragma once

#include <nlohmann/json.hpp>

#include "io/writers/output_folder.hpp"

namespace tremula {

/// The names of a run's results, but for its checkpoints.
class ResultNames {
 public:
  /// `keys` are a scenario's, as given or as run.json has them.
  ResultNames(const nlohmann::json& keys, const std::vector<std::string>& receivers,
              bool is_dynamic);
  bool contains(const std::filesystem::path& name) const;
  /// Those that every such run makes.
  const std::set<std::string>& folders() const { return folders_; }

 private:
  std::set<std::string> files_;
  std::set<std::string> sac_stems_;
  std::set<std::string> views_;
  std::set<std::string> folders_;
};

/// Whether it is the name of a file in checkpoints/ that a run may resume from.
bool is_checkpoint_name(const std::string& name);

/// Reads the folder's list. Throws InputError if the run would have to replace a file that no run
/// wrote, or one of its `inputs`, or, unless it `may_replace`, an earlier result. It changes
/// nothing.
void check_run_folder(OutputFolder& folder, const ResultNames& results,
                      const std::vector<std::filesystem::path>& inputs, bool may_replace);

}  // namespace tremula
