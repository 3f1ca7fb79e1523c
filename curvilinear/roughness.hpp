#pragma once

#include "curvilinear/brick_map.hpp"

namespace tremula {

/// How far the stress along a cell's top or bottom is from a polynomial, relative to its size.
///
/// It turns with the face's normal n, so this is the r.m.s. of what polynomials under `degree`
/// leave of n n^T, on the rougher of the two. That can be ten times what they leave of the slope.
double roughness(const BrickMap& map, const Cell& cell, int degree);

/// The lowest degree, up to `highest`, whose polynomials leave at most `tolerance` of a cell's
/// slopes and of its relative height.
int degree_of_geometry(const BrickMap& map, const Cell& cell, int highest, double tolerance);

}  // namespace tremula
