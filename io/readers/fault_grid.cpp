#include "io/readers/fault_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "io/readers/grid_store.hpp"
#include "io/text/number_table.hpp"
#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

struct FaultLattice {
  std::array<std::vector<double>, 2> lines;
  std::vector<double> values;

  double at(double along, double depth) const {
    const auto [i, u] = bracket_among(lines[0], along);
    const auto [j, v] = bracket_among(lines[1], depth);
    const double* corner = &values[j * lines[0].size() + i];
    const double* below = corner + lines[0].size();
    return std::lerp(std::lerp(corner[0], corner[1], u), std::lerp(below[0], below[1], u), v);
  }
};

/// The columns of the strike, the depth and the value.
std::array<std::size_t, 3> columns_of_fault_grid(const NumberTable& table) {
  const auto named = [&](std::string_view word) {
    return std::ranges::find_if(table.header,
                                [&](const std::string& name) { return name.starts_with(word); }) -
           table.header.begin();
  };
  const std::size_t along = std::min(named("along"), named("strike"));
  const std::size_t depth = named("depth");
  if (table.header.empty()) return {0, 1, 2};
  if (along > 2 || depth > 2) return {3, 3, 3};
  return {along, depth, 3 - along - depth};
}

}  // namespace

std::function<double(double, double)> read_fault_grid(const std::filesystem::path& file,
                                                      double length, double top, double bottom) {
  const NumberTable table = read_number_table(file);
  const std::array<std::size_t, 3> columns = columns_of_fault_grid(table);
  if (table.rows[0].size() != 3 || columns[0] == 3)
    reject(file, table.lines[0], "needs three columns: along, depth, and the value");
  const auto lattice = std::make_shared<FaultLattice>();
  const std::array<std::array<double, 2>, 2> needed{{{0, length}, {top, bottom}}};
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double>& line = lattice->lines[axis];
    for (const std::vector<double>& row : table.rows) line.push_back(row[columns[axis]]);
    std::ranges::sort(line);
    line.erase(std::unique(line.begin(), line.end()), line.end());
    // The values may be those of cells' centres.
    const double margin = line.size() > 1 ? 0.51 * (line[1] - line[0]) : -1;
    if (line.size() < 2 || line.front() > needed[axis][0] + margin ||
        line.back() < needed[axis][1] - margin)
      throw InputError(
          fmt::format("{}: its {} runs from {:g} to {:g} m, and the fault's from {:g} to {:g}",
                      file.string(), axis == 0 ? "strike" : "depth", line.front(), line.back(),
                      needed[axis][0], needed[axis][1]));
  }
  const std::size_t points = lattice->lines[0].size() * lattice->lines[1].size();
  if (points > table.rows.size())
    throw InputError(fmt::format("{}: has {} rows, but its lattice has {} by {} points",
                                 file.string(), table.rows.size(), lattice->lines[0].size(),
                                 lattice->lines[1].size()));
  lattice->values.assign(points, NAN);
  for (std::size_t r = 0; r < table.rows.size(); ++r) {
    const auto index = [&](int axis) {
      return std::ranges::lower_bound(lattice->lines[axis], table.rows[r][columns[axis]]) -
             lattice->lines[axis].begin();
    };
    double& value = lattice->values[index(1) * lattice->lines[0].size() + index(0)];
    if (!std::isnan(value)) reject(file, table.lines[r], "repeats an earlier point");
    value = table.rows[r][columns[2]];
  }
  return [lattice](double along, double depth) { return lattice->at(along, depth); };
}

}  // namespace tremula
