#pragma once

#include "ader/adapt/marking.hpp"

namespace tremula {

/// Adapts the forest to the marks, assigns clusters, and repartitions by their work. Takes the
/// local elements as they were packed, and returns the new ones. Collective.
std::vector<std::string> regrid(Discretisation& discretisation, CellFactCache& cache,
                                const Marks& marks, std::vector<std::string> elements);

}  // namespace tremula
