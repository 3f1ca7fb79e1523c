#pragma once

#include "ader/discretisation.hpp"
#include "amr/parcel.hpp"

namespace tremula {

/// An element on its way to a rank or a checkpoint. The parcel's address and label give its cell
/// and its cluster.
Parcel element_parcel(const Cell& cell, int cluster, std::string packed_element);
Cell cell_of(const Parcel& element);

/// Sends one parcel for each cell of the forest to its rank, and takes the clusters from them.
/// Returns the local elements. Throws SharedFailure if they do not fit the forest. Collective.
std::vector<std::string> settle_elements(Discretisation& discretisation,
                                         std::vector<Parcel> parcels);

/// Splits a forest until it has the cells of the parcels, and partitions it by their work.
/// Collective.
void regrow(Discretisation& discretisation, const std::vector<Parcel>& elements, bool will_adapt);

}  // namespace tremula
