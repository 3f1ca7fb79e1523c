// The quantities of a velocity model, as tables and grids name them.
#pragma once

#include "io/readers/no_data.hpp"
#include "io/text/units.hpp"
#include "physics/media/medium.hpp"

namespace tremula {

enum MediumField : std::uint8_t {
  kRhoField,
  kVpField,
  kVsField,
  kQpField,
  kQsField,
  kQkappaField,
  kMediumFields
};

/// 0 stands for what is not given. Qualities are held as 1/Q.
using FieldValues = std::array<double, kMediumFields>;

/// In lower case, without blanks or underscores. The first is our own.
inline const std::array<std::vector<std::string_view>, kMediumFields> kMediumFieldNames{
    {{"rho", "density", "dens", "den", "ro", "rh", "\u03C1"},
     {"vp", "alpha", "pvelocity", "pvel", "velp", "pwavevelocity", "pwave", "cp"},
     {"vs", "beta", "svelocity", "svel", "vels", "swavevelocity", "swave", "shearvelocity", "cs"},
     {"qp", "qalpha", "qa"},
     {"qs", "qmu", "qbeta", "qb", "qshear", "qm"},
     {"qkappa", "qk", "qbulk"}}};

constexpr bool is_quality(int field) { return field >= kQpField; }
constexpr Dimension dimension_of(int field) {
  return field == kRhoField ? Dimension::kDensity : Dimension::kSpeed;
}

/// For speeds and densities without a unit. No rock is over 20 in km/s or g/cm3, nor under it in
/// SI.
constexpr double factor_by_size(double largest) { return largest <= 20 ? 1000 : 1; }

/// A mark that the file need not declare. A Q of 9999 is meant, and so may be a vp of 9999 m/s.
inline bool is_undeclared_void(int field, double stored, double in_si) {
  constexpr double kFastestVp = 14'000;
  if (!is_customary_mark(stored)) return false;
  return in_si < 0 || !(is_quality(field) || (field == kVpField && in_si < kFastestVp));
}

/// Where a file has no qp, `inverse_qp` holds 1/Q of the bulk modulus.
inline Medium medium_of(const FieldValues& v, bool has_qp) {
  return {{v[kRhoField], v[kVpField], v[kVsField]},
          Physics::kSolid,
          v[has_qp ? kQpField : kQkappaField],
          v[kQsField]};
}

}  // namespace tremula
