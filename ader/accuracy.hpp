// The rules that turn a wanted misfit into element sizes and an absorbing layer.
#pragma once

#include "ader/plan.hpp"

namespace tremula {

Sizing sizing_for(const Model& model, const Strata& strata, const SourceBand& band,
                  const Scheme& scheme, const Wishes& wishes);

Pml pml_for(const Model& model, const Strata& strata, const SourceBand& band,
            const BrickLayout& brick, const Wishes& wishes);

}  // namespace tremula
