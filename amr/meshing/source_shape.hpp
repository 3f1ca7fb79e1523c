// Chooses the shapes of the sources.
#pragma once

#include <array>

#include "amr/meshing/layout.hpp"
#include "physics/sources/source_band.hpp"
#include "physics/sources/source_shape.hpp"

namespace tremula {

/// The reference height of a point, near enough to look up sizes.
double reference_height(const Model& model, const Strata& strata, const Vec3& p);

/// The domain, widened where a source would otherwise reach into an absorbing layer.
Box domain_around_sources(const Model& model, const Strata& strata, const Sizing& sizing);

/// For each source, the smoothest shape that the least refined elements resolve, and that radiates
/// as the point does within the sizing's tolerance, at all frequencies of the band and at the
/// nearest receiver.
std::vector<SourceShape> shape_sources(std::span<const PointSource> sources, const Model& model,
                                       const Layout& layout, const Sizing& sizing,
                                       const SourceBand& band);

}  // namespace tremula
