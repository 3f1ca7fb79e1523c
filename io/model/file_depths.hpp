// Where a file's depths lie in the model, and whether they reach through its layer.
#pragma once

#include "io/model/layer_parts.hpp"

namespace tremula {

class FileDepths {
 public:
  /// `datum` is the scenario's word on it, and `above` are the layers over the room.
  FileDepths(std::filesystem::path file, std::optional<DepthDatum> datum, const LayerRoom& room,
             const LayerContext& context, const std::vector<Layer>& above);

  /// Comes first. It takes the file's notes, and its datum unless the scenario has one.
  void take_in(const std::vector<std::string>& notes, std::optional<DepthDatum> in_file);
  void note(const std::string& text) const;

  /// Where the file's depth is 0.
  const Surface& zero() const { return zero_; }
  /// From a point and its depth under the model's top, to its depth in the file.
  std::function<double(const Vec3&, double)> depth_function() const;
  void note_reach(const Interval& given, bool ends_in_half_space) const;

  /// Throws InputError unless the grid covers the room. `is_rock_only` makes vs = 0 a void.
  MediumAt sampler(const std::shared_ptr<VelocityGrid>& grid, bool is_rock_only,
                   bool needs_q) const;

 private:
  Interval depths_of(const Surface& surface) const;
  void require_depth(const Interval& given) const;

  std::filesystem::path file_;
  std::optional<DepthDatum> stated_;
  const LayerRoom& room_;
  const LayerContext& context_;
  const std::vector<Layer>& above_;
  Surface floor_;
  DepthDatum datum_ = DepthDatum::kSurface;
  Surface zero_;
};

}  // namespace tremula
