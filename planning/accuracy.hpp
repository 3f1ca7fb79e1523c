// The rules that turn a wanted misfit into element sizes, steps and mechanisms.
#pragma once

#include "amr/meshing/strata.hpp"
#include "planning/request.hpp"

namespace tremula {

/// The strongest waves go as omega to this power, times the sources' spectrum.
double radiation_exponent(const Model& model);

Sizing sizing_for(const Model& model, const Strata& strata, const SourceBand& band,
                  const Scheme& scheme, const Request& request);

/// The step beyond which leapfrog's error in time would pass its share.
double longest_accurate_step(const Model& model, const SourceBand& band, const Request& request);

Relaxation relaxation_for(const Model& model, const Strata& strata, const SourceBand& band,
                          const SourceBand& of_sources, const Request& request);

}  // namespace tremula
