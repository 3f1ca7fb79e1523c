#pragma once

#include <filesystem>
#include <functional>

namespace tremula {

/// Reads a table of metres along the strike, metres of depth, and a value, for every point of a
/// lattice in any order. The function is bilinear, and keeps the edge's values beyond it. Throws
/// InputError, also if the lattice lacks a part of that length or those depths.
std::function<double(double along, double depth)> read_fault_grid(const std::filesystem::path& file,
                                                                  double length, double top,
                                                                  double bottom);

}  // namespace tremula
