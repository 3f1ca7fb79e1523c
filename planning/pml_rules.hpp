// The rules that turn a wanted misfit into an absorbing layer.
#pragma once

#include "amr/meshing/strata.hpp"
#include "planning/request.hpp"

namespace tremula {

/// The shares of `Pml::sponge` that the model's media need for stability.
Vec3 sponge_for(const Model& model);

PmlSize pml_size_for(const Model& model, const Strata& strata, const Sizing& sizing,
                     const Request& request);

Pml pml_for(const Model& model, const Strata& strata, const SourceBand& band,
            const BrickLayout& brick, const PmlSize& size, const Request& request);

}  // namespace tremula
