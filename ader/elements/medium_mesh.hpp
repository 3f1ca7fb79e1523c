#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "ader/elements/element_kind.hpp"
#include "ader/elements/pml.hpp"
#include "amr/topology.hpp"
#include "curvilinear/brick_map.hpp"
#include "curvilinear/sbp_operator.hpp"
#include "physics/attenuation/relaxation.hpp"
#include "physics/model.hpp"

namespace tremula {

struct ElementSamples {
  ElementMap map;
  std::vector<Medium> media;  ///< one for all nodes, or one each

  const Medium& medium(std::size_t node) const { return media[media.size() > 1 ? node : 0]; }
};

/// The nodes of a contact: one that stands for all if the face is flat and the media uniform.
struct ContactSamples {
  std::vector<Vec3> area_vectors;
  std::array<std::vector<Medium>, 2> media;  ///< of side minus and side plus
};

/// The model as the nodes of a mesh see it. Everything is a function of cells alone, so ranks that
/// share a face agree on it to the last bit without talking. Attenuating media have their unrelaxed
/// speeds.
class MediumMesh {
 public:
  MediumMesh(Model model, BrickMap map, const Pml& pml, SbpOperator sbp, Relaxation relaxation);

  const Model& model() const { return model_; }
  const BrickMap& map() const { return map_; }
  const Pml& pml() const { return pml_; }
  const SbpOperator& sbp() const { return sbp_; }

  const Relaxation& relaxation() const { return relaxation_; }

  const Layer& layer(const Cell& cell) const;
  ElementKind kind(const Cell& cell) const;
  bool is_uniform(const Cell& cell) const { return layer(cell).uniform; }
  /// Whether the medium may jump within the cell.
  bool may_jump(const Cell& cell) const { return layer(cell).region != nullptr; }
  /// Bit k is set if the cell is damped along axis k.
  unsigned damped_axes(const Cell& cell) const;

  /// A point's brick coordinates. One on the model's surface lands on the mesh's.
  Vec3 locate(const Vec3& point) const;

  ElementSamples element(const Cell& cell) const;
  /// At each node, d flow_i / d x_j as [i][j].
  std::vector<std::array<Vec3, 3>> flow_gradients(const Cell& cell) const;
  Vec3 centre(const Cell& cell) const;
  Medium central_medium(const Cell& cell) const;
  ContactSamples contact(const Topology& topology, const Contact& contact) const;

  struct FacePoints {
    std::vector<Vec3> positions;
    std::vector<Vec3> area_vectors;
  };
  /// Points of a face, on the tensor product of `first` and `second`.
  FacePoints face_points(const Cell& cell, int face, std::span<const double> first,
                         std::span<const double> second) const;

 private:
  std::vector<Medium> media_at(const Cell& cell, std::span<const Vec3> positions) const;

  std::vector<Vec3> within_core(const Cell& cell, std::vector<Vec3> positions) const;

  Model model_;
  BrickMap map_;
  Pml pml_;
  SbpOperator sbp_;
  Relaxation relaxation_;
  /// Kept, since averaging is slow: the media of the nodes whose share a jump crosses, and the
  /// stiffest of all nodes.
  struct Averaged {
    std::vector<std::pair<std::size_t, Medium>> nodes;
    Medium stiffest;
  };
  const Averaged& averaged(const Cell& cell) const;
  mutable std::map<Cell, Averaged> averaged_;
};

}  // namespace tremula
