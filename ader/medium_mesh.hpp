#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "ader/pml.hpp"
#include "amr/topology.hpp"
#include "curvilinear/brick_map.hpp"
#include "curvilinear/sbp_operator.hpp"
#include "physics/model.hpp"

namespace tremula {

struct ElementSamples {
  ElementMap map;
  std::vector<Isotropic> media;  ///< one for all nodes, or one each

  const Isotropic& medium(std::size_t node) const { return media[media.size() > 1 ? node : 0]; }
};

/// The nodes of a contact: one that stands for all if the face is flat and the media uniform.
struct ContactSamples {
  std::vector<Vec3> area_vectors;
  std::array<std::vector<Isotropic>, 2> media;  ///< of side minus and side plus
};

/// The model as the nodes of a mesh see it. Everything is a function of cells alone, so ranks that
/// share a face agree on it to the last bit without talking.
class MediumMesh {
 public:
  MediumMesh(Model model, BrickMap map, const Pml& pml, SbpOperator sbp);

  const Model& model() const { return model_; }
  const BrickMap& map() const { return map_; }
  const Pml& pml() const { return pml_; }
  const SbpOperator& sbp() const { return sbp_; }

  bool is_uniform(const Cell& cell) const;
  /// Whether the medium may jump within the cell.
  bool may_jump(const Cell& cell) const;
  /// Bit k is set if the cell is damped along axis k.
  unsigned damped_axes(const Cell& cell) const;

  /// A point's brick coordinates. One on the model's surface lands on the mesh's.
  Vec3 locate(const Vec3& point) const;

  ElementSamples element(const Cell& cell) const;
  Vec3 centre(const Cell& cell) const;
  Isotropic central_medium(const Cell& cell) const;
  ContactSamples contact(const Topology& topology, const Contact& contact) const;

  struct FacePoints {
    std::vector<Vec3> positions;
    std::vector<Vec3> area_vectors;
  };
  /// Points of a face, on the tensor product of `first` and `second`.
  FacePoints face_points(const Cell& cell, int face, std::span<const double> first,
                         std::span<const double> second) const;

 private:
  std::vector<Isotropic> media_at(const Cell& cell, std::span<const Vec3> positions) const;

  std::vector<Vec3> within_core(const Cell& cell, std::vector<Vec3> positions) const;
  const std::vector<Isotropic>& averaged_media(const Cell& cell) const;

  Model model_;
  BrickMap map_;
  Pml pml_;
  SbpOperator sbp_;
  mutable std::map<Cell, std::vector<Isotropic>> averaged_;  ///< kept, since it is slow
};

}  // namespace tremula
