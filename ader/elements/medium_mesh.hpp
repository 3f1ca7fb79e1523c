#pragma once

#include <array>
#include <functional>
#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "ader/elements/element_kind.hpp"
#include "ader/elements/warped_media.hpp"
#include "amr/topology.hpp"
#include "curvilinear/brick_map.hpp"
#include "curvilinear/sbp_operator.hpp"
#include "physics/attenuation/relaxation.hpp"
#include "physics/model.hpp"
#include "physics/pml.hpp"

namespace tremula {

struct ElementSamples {
  ElementMap map;
  std::vector<Medium> media;  ///< one for all nodes, or one each

  const Medium& medium(std::size_t node) const { return media[media.size() > 1 ? node : 0]; }
};

/// The nodes of a contact: one that stands for all if the face is flat and the media uniform.
struct ContactSamples {
  int nodes = 0;  ///< of the mortar
  std::vector<Vec3> area_vectors;
  std::array<std::vector<Medium>, 2> media;  ///< of side minus and side plus
};

/// A part of an element's face, in its local coordinates along `axes_along_face`.
using FacePart = std::array<Interval, 2>;
constexpr FacePart kWholeFace{{{0, 1}, {0, 1}}};

class MediumMesh;
/// Chooses a cell's degrees. It may ask the mesh only for what does not depend on them.
using DegreeRule = std::function<Degrees(const MediumMesh&, const Cell&)>;

/// The model as the nodes of a mesh see it. Everything is a function of cells alone, so ranks that
/// share a face agree on it to the last bit without talking. Attenuating media have their unrelaxed
/// speeds.
class MediumMesh {
 public:
  /// Without a rule, all elements have the scheme's degree along every axis.
  MediumMesh(Model model, BrickMap map, const Pml& pml, const Scheme& scheme, Relaxation relaxation,
             DegreeRule degree_rule = {});

  const Model& model() const { return model_; }
  const BrickMap& map() const { return map_; }
  const Pml& pml() const { return pml_; }
  const Relaxation& relaxation() const { return relaxation_; }

  int seam_degree() const { return seam_degree_; }
  Degrees degrees(const Cell& cell) const;
  /// Those that a contact is solved with: the higher of its sides'.
  Degrees mortar_degrees(const Topology& topology, const Contact& contact) const;
  const SbpOperator& sbp(int degree) const { return operators_[degree - 1]; }
  ElementBasis basis(const Degrees& degrees) const {
    return {sbp(degrees.horizontal), sbp(degrees.vertical)};
  }
  ElementBasis basis(const Cell& cell) const { return basis(degrees(cell)); }
  /// Whether sources and receivers stay clear of the highest mode along an axis of that degree.
  /// Where a degree was lowered to 1 or 2, that mode carries the waves themselves.
  bool spares_highest_mode(int degree) const { return degree >= std::min(3, seam_degree_); }

  /// The layer, or the basin's fill, that takes the most of the cell.
  const Layer& layer(const Cell& cell) const;
  /// That layer's, but for undrained pores.
  Physics physics(const Cell& cell) const {
    return filling(cell).is_undrained ? Physics::kSolid : layer(cell).physics;
  }
  ElementKind kind(const Cell& cell) const;
  bool is_uniform(const Cell& cell) const { return layer(cell).uniform && !is_cut(cell); }
  /// Whether a horizon or a coast passes through the cell, so that its nodes hold means.
  bool is_cut(const Cell& cell) const { return filling(cell).is_cut; }
  /// Whether it belongs to the sea's layer, but lies over land.
  bool is_dry(const Cell& cell) const { return filling(cell).is_dry; }
  /// Whether it is cut by a coast, and not by a floor.
  bool is_in_shallows(const Cell& cell) const { return is_cut(cell) && !map_.warped_row(cell); }
  /// Of a cut cell: as light as its lightest node, and as stiff as its stiffest. With that
  /// impedance on its faces, no pair of its nodes is faster than this medium.
  const Medium& bounding_medium(const Cell& cell) const { return means(cell).bound; }
  /// Whether a basin of format 1 may lie in the cell. Such a run goes on with its own means.
  bool may_jump(const Cell& cell) const { return layer(cell).region != nullptr; }
  /// Bit k is set if the cell is damped along axis k.
  unsigned damped_axes(const Cell& cell) const;

  /// A point's brick coordinates. One on the model's surface lands on the mesh's.
  Vec3 locate(const Vec3& point) const;

  ElementSamples element(const Cell& cell) const;
  /// The nodes' weights times J.
  std::vector<double> volumes(const Cell& cell) const;
  /// At each node, d flow_i / d x_j as [i][j].
  std::vector<std::array<Vec3, 3>> flow_gradients(const Cell& cell) const;
  Vec3 centre(const Cell& cell) const;
  Medium central_medium(const Cell& cell) const;
  /// What a contact covers of one side's face.
  FacePart part_of_face(const Topology& topology, const Contact& contact, int side) const;
  ContactSamples contact(const Topology& topology, const Contact& contact) const;
  /// The fault that a contact may hold a part of.
  std::optional<int> fault_on(const Topology& topology, const Contact& contact) const;

  struct FacePoints {
    std::vector<Vec3> positions;
    std::vector<Vec3> area_vectors;
  };
  /// Points of a face, on the tensor product of `first` and `second`.
  FacePoints face_points(const Cell& cell, int face, std::span<const double> first,
                         std::span<const double> second) const;

 private:
  struct Means {
    std::vector<std::array<float, 6>> nodes;  ///< rho, vp, vs and the losses
    Medium bound;
    std::vector<std::shared_ptr<const Matrix>> stiffnesses;  ///< with anisotropy
  };

  Filling filling(const Cell& cell) const;
  const Layer& layer_of(const Filling& filling) const;
  const Means& means(const Cell& cell) const;
  std::vector<Vec3> node_positions(const Cell& cell) const;
  std::vector<Medium> media_at(const Cell& cell, std::span<const Vec3> positions) const;
  void add_skin(const Cell& cell, int axis, std::vector<Medium>& media) const;

  std::vector<Vec3> within_core(const Cell& cell, std::vector<Vec3> positions) const;

  Model model_;
  BrickMap map_;
  Pml pml_;
  int seam_degree_;
  std::vector<SbpOperator> operators_;  ///< from degree 1 on
  Relaxation relaxation_;
  DegreeRule degree_rule_;
  mutable std::unordered_map<Cell, Degrees, CellHash> degrees_;
  /// Kept, since they are slow to find.
  mutable std::unordered_map<Cell, Filling, CellHash> fillings_;
  mutable std::unordered_map<Cell, Means, CellHash> means_;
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
