// What the builders of stated layers and of layers from files share.
#pragma once

#include "io/model/layer_builder.hpp"

namespace tremula {

using MediumAt = std::function<Medium(const Vec3& position, double depth)>;

struct Missing {
  bool vp = false;
  bool rho = false;
  bool qp = false;  ///< it then follows from qs, and from the bulk modulus's Q in its place
};

/// What a layer is throughout, before its spec adds to it.
struct Nature {
  bool uniform = true;
  Physics physics = Physics::kSolid;
  Missing missing{};
  bool has_q = false;
};

/// The field with the floor on vs, with what is missing filled in, with the spec's losses and flow,
/// and with its checks.
Layer checked_layer(const Surface& top, const MediumAt& raw, Nature nature, const MediumSpec& spec,
                    const LayerContext& context);

/// The place that a layer of the scenario is to fill.
struct LayerRoom {
  Surface terrain;
  Surface top;
  std::optional<Surface> bottom;  ///< none for the last layer
};

/// Appends those of a table or a grid to the layers above it.
void add_file_layers(const MediumSpec& spec, const LayerRoom& room, const LayerContext& context,
                     std::vector<Layer>& layers);

/// The spec, with a rheology that samples its grids by itself.
MediumSpec with_grids_open(MediumSpec spec, const LayerRoom& room, const LayerContext& context,
                           const std::vector<Layer>& above);

/// Notes speeds and densities that were likely meant in other units, by a layer's medium at a
/// point. Throws InputError for speeds with which no mesh could be made.
void check_units(const Layer& layer, const Vec3& position, double depth, const MediumSpec& spec,
                 const LayerContext& context);
/// Likewise for the number in the key of a horizon or of a basin's thickness.
void check_length(const SurfaceSpec& spec, const Surface& surface, const LayerContext& context);
/// "; vp = 6 looks like km/s ...", if one of an impossible medium's speeds does.
std::string speed_hint(const Isotropic& medium);

}  // namespace tremula
