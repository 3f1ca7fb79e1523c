#pragma once

#include <span>
#include <vector>

#include "ader/elements/degrees.hpp"
#include "physics/media/elastic.hpp"

namespace tremula {

/// An element's polynomial on the tensor product of `points`, with q varying fastest.
std::vector<State> resample_element(const ElementBasis& basis, std::vector<State> nodes,
                                    std::span<const double> points);

State evaluate_element(const ElementBasis& basis, const std::vector<State>& nodes,
                       const Vec3& local);

}  // namespace tremula
