// Data that follows a place in the brick when the cells change their ranks.
#pragma once

#include <string>
#include <vector>

#include "amr/forest.hpp"

namespace tremula {

struct Parcel {
  Vec3 address{};  ///< in brick coordinates
  std::int64_t label = 0;
  std::string bytes;
};

/// Hands each parcel to the rank that has its address, and returns those for this rank. Collective.
std::vector<Parcel> deliver(const Forest& forest, std::vector<Parcel> parcels);
/// The same, to the rank that `owner_of` names. That is asked once for each, in their order.
std::vector<Parcel> deliver_to(const Communicator& communicator, std::vector<Parcel> parcels,
                               const std::function<int(const Parcel&)>& owner_of);

/// The local cells before `Forest::adapt` that overlap one after it: itself, its ancestor, or its
/// descendants.
struct Origin {
  int first = 0;
  int count = 0;
};

/// One for each of `after`. Both lists are in the forest's order.
std::vector<Origin> origins(std::span<const Cell> before, std::span<const Cell> after);

}  // namespace tremula
