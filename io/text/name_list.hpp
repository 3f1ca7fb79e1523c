#pragma once

#include <string>

namespace tremula {

/// The first names of the items, for a message.
template <class Items>
std::string name_list(const Items& items, std::size_t most) {
  std::string text;
  for (std::size_t i = 0; i < items.size() && i <= most; ++i)
    text += (i > 0 ? ", " : "") + (i < most ? items[i].name : "...");
  return text;
}

}  // namespace tremula
