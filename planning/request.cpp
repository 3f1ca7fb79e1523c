#include "planning/request.hpp"

#include <algorithm>

namespace tremula {

int top_degree_of_build() { return std::min(kMaxDegree, TREMULA_TOP_DEGREE); }

}  // namespace tremula
