// What the layers make of the sources' band. A soft layer may ring so strongly that the upper tail
// of the band carries most of a seismogram.
#pragma once

#include "amr/meshing/strata.hpp"
#include "physics/sources/source_band.hpp"

namespace tremula {

/// For a shear wave from below: the motion of the ground times that at the source, which by
/// reciprocity is how the source moves the ground. Both count over what plain rock would give.
double site_gain(const std::vector<Slice>& slices, double source_height, bool is_force,
                 double omega);

/// The band as the receivers see it.
SourceBand band_at_site(SourceBand band, const Model& model, const Strata& strata);

/// The phase speed of the slowest Love wave under a free surface, with the last slice as a
/// half-space. One density for all makes it a little too slow.
double love_speed(const std::vector<Slice>& slices, double omega);

/// Those from the ground down.
std::vector<Slice> solid_slices(const Model& model, const Strata& strata);

}  // namespace tremula
