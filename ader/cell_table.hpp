// What a plan's rules say of each cell, as plain numbers. A checkpoint keeps these in place of the
// rules, so that its mesh stays the same whatever becomes of the planner.
#pragma once

#include <string>
#include <string_view>

#include "ader/plan.hpp"

namespace tremula {

/// This rank's part of the table, from the static mesh. A dynamic one is never finer than that.
std::string tabulate_cells(const Plan& plan, const Discretisation& static_mesh);

/// Sets the plan's criterion and degree rule from all parts of a table, which may be on any ranks.
/// Every rank then holds 8 bytes for each cell. Collective.
void follow_cell_table(const std::string& parts, const Communicator& communicator, Plan& plan);

}  // namespace tremula
