// Empirical relations for crustal rock, from Brocher (2005, BSSA 95, equations 9 and 1), in SI.
#pragma once

namespace tremula {

/// Beyond this vs the polynomial for vp turns back.
constexpr double kFastestForBrocher = 5500;

/// Fitted for vs up to 4500 m/s.
inline double brocher_vp(double vs) {
  const double s = vs / 1000;
  return 1000 * (0.9409 + s * (2.0947 + s * (-0.8206 + s * (0.2683 - s * 0.0251))));
}

/// The Nafe-Drake curve, fitted for vp from 1500 to 8500 m/s.
inline double brocher_density(double vp) {
  const double p = vp / 1000;
  return 1000 * p * (1.6612 + p * (-0.4721 + p * (0.0671 + p * (-0.0043 + p * 0.000106))));
}

}  // namespace tremula
