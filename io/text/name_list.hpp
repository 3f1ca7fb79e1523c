#pragma once

#include <string>

namespace tremula {

constexpr std::size_t kMostNamesListed = 30;

/// The first of some names, or of the items' names, for a message.
template <class Items>
std::string name_list(const Items& items, std::size_t most) {
  const auto name_of = [](const auto& item) -> std::string {
    if constexpr (requires { item.name; }) {
      return item.name;
    } else {
      return item;
    }
  };
  std::string text;
  for (std::size_t i = 0; i < items.size() && i <= most; ++i)
    text += (i > 0 ? ", " : "") + (i < most ? name_of(items[i]) : "...");
  return text;
}

}  // namespace tremula
