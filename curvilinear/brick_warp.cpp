// The part of BrickMap that applies its warp.
#include <algorithm>
#include <cmath>

#include "curvilinear/brick_map.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostKeptColumns = 20'000;

}  // namespace

std::optional<int> BrickMap::warped_row(const Cell& cell) const {
  const Warp& warp = layout_.warp;
  if (warp.units.empty() || cell.level < warp.level) return std::nullopt;
  const Cell own = cell.ancestor(warp.level);
  const std::int64_t row = row_cell(own, 0).index[2] - own.index[2];
  if (row < 0 || row >= warp.rows() || !warp.covers(own.index[0], own.index[1]))
    return std::nullopt;
  return static_cast<int>(row);
}

bool BrickMap::hides_warp(const Cell& cell) const {
  const Warp& warp = layout_.warp;
  if (warp.units.empty() || cell.level >= warp.level ||
      cell.brick_coordinate(2, 0) >= warp.ground ||
      cell.brick_coordinate(2, 1) <= warp.ground - std::ldexp(warp.rows(), -warp.level))
    return false;
  const std::int64_t count = std::int64_t{1} << (warp.level - cell.level);
  for (std::int64_t i = 0; i < count * count; ++i) {
    if (warp.covers(cell.index[0] * count + i % count, cell.index[1] * count + i / count))
      return true;
  }
  return false;
}

int BrickMap::wave_level(const Cell& cell) const {
  return std::max(sheet(cell).wave_level(), warped_row(cell) ? layout_.warp.level : 0);
}

Cell BrickMap::row_cell(const Cell& column, int row) const {
  const Warp& warp = layout_.warp;
  return {warp.level,
          {column.index[0], column.index[1],
           std::llround(std::ldexp(warp.ground, warp.level)) - 1 - row}};
}

double BrickMap::top_of_row(int row, double x, double y) const {
  const Cell cell = row_cell(column_cell(layout_.warp.level, x, y), row);
  const std::array q{cell.local_coordinate(0, space_to_brick(0, x))};
  const std::array r{cell.local_coordinate(1, space_to_brick(1, y))};
  return element(cell, q, r).columns[0].point(1)[2];
}

const std::vector<ColumnValues>& BrickMap::lifts_in(const Cell& column) const {
  const Cell key = row_cell(column, 0);
  if (const auto found = lifts_.find(key); found != lifts_.end()) return found->second;
  const Warp& warp = layout_.warp;
  const std::size_t n = seam_nodes_.size();
  std::vector<ColumnValues> plain(warp.rows());
  for (int row = 0; row < warp.rows(); ++row) {
    for (const Column& line : plain_element(row_cell(key, row), seam_nodes_, seam_nodes_).columns)
      plain[row].push_back(line.height);
  }
  std::vector<ColumnValues> floors(warp.units.size(), ColumnValues(n * n));
  for (std::size_t unit = 0; unit < floors.size(); ++unit) {
    for (const int basin : warp.units[unit].basins) {
      for (std::size_t i = 0; i < n * n; ++i) {
        const auto [x, y] = core_point(key, i);
        floors[unit][i] = std::max(floors[unit][i], layout_.basins[basin](x, y));
      }
    }
  }
  const std::vector<ColumnValues> warped = warped_rows(warp, seam_nodes_, plain, floors);
  std::vector<ColumnValues> lifts(plain.size() + 1, ColumnValues(n * n));
  for (std::size_t i = 0; i < n * n; ++i) {
    const auto along_x = [&](std::int64_t j) {
      return std::lerp(warp.strength(key.index[0], j), warp.strength(key.index[0] + 1, j),
                       seam_nodes_[i % n]);
    };
    const double strength =
        std::lerp(along_x(key.index[1]), along_x(key.index[1] + 1), seam_nodes_[i / n]);
    for (std::size_t row = 0; row + 1 < plain.size(); ++row)
      lifts[row + 1][i] = lifts[row][i] + strength * (plain[row][i] - warped[row][i]);
  }
  if (lifts_.size() == kMostKeptColumns) lifts_.clear();
  return lifts_[key] = std::move(lifts);
}

ElementMap BrickMap::element(const Cell& cell, std::span<const double> q,
                             std::span<const double> r) const {
  if (is_bent(cell)) return bent_element(cell, q, r);
  ElementMap map = plain_element(cell, q, r);
  const std::optional<int> row = warped_row(cell);
  if (!row) return map;
  const Cell own = cell.ancestor(layout_.warp.level);
  const std::vector<ColumnValues>& lifts = lifts_in(own);
  const Interval fractions{own.local_coordinate(2, cell.brick_coordinate(2, 0)),
                           own.local_coordinate(2, cell.brick_coordinate(2, 1))};
  ColumnValues of_bottom;
  ColumnValues of_height;
  for (std::size_t i = 0; i < lifts[0].size(); ++i) {
    const Interval lift{lifts[*row + 1][i], lifts[*row][i]};
    of_bottom.push_back(lift.at(fractions.low));
    of_height.push_back(lift.length() * fractions.length());
  }
  std::vector<SeamPoint> bottoms;
  std::vector<SeamPoint> heights;
  for (const Column& column : map.columns) {
    bottoms.push_back({column.bottom, column.bottom_slope});
    heights.push_back({column.height, column.height_slope});
  }
  add_polynomial(of_bottom, own, cell, q, r, bottoms);
  add_polynomial(of_height, own, cell, q, r, heights);
  for (std::size_t i = 0; i < map.columns.size(); ++i) {
    Column& column = map.columns[i];
    column = {column.x, column.y, bottoms[i].z, heights[i].z, bottoms[i].slope, heights[i].slope};
  }
  return map;
}

/// The third brick coordinate of a point, from those that it would have without the warp.
double BrickMap::warped_height(const Vec3& point, const Vec3& plain) const {
  const Warp& warp = layout_.warp;
  const Cell column = column_cell(warp.level, point[0], point[1]);
  if (plain[2] >= warp.ground || !warp.covers(column.index[0], column.index[1])) return plain[2];
  const std::array q{column.local_coordinate(0, plain[0])};
  const std::array r{column.local_coordinate(1, plain[1])};
  for (int row = 0; row < warp.rows(); ++row) {
    const Cell cell = row_cell(column, row);
    const Column line = element(cell, q, r).columns[0];
    if (point[2] >= line.bottom)
      return cell.brick_coordinate(2, std::min((point[2] - line.bottom) / line.height, 1.0));
  }
  return plain[2];
}

}  // namespace tremula
