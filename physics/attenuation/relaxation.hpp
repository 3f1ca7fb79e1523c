// Constant Q by a generalised standard linear solid. With time as exp(i omega t), Kjartansson's
//   M(omega) / (rho c^2) = cos^2(pi g / 2) (i omega / omega_ref)^(2 g),    g = atan(1 / Q) / pi,
// is fitted by  relaxed + sum_l strength_l i omega / (i omega + rate_l).
//
// Qs acts on the whole stiffness, and the difference to Qp on the dilatation alone. Mechanism l
// then holds a stress m_l, which follows the elastic stress rate e = C_unrelaxed strain':
//   m_l' = share_l e + bulk_l (div v) I - rate_l m_l,        sigma' = e - sum_l rate_l m_l.
#pragma once

#include <complex>
#include <vector>

#include "physics/media/medium.hpp"
#include "physics/sources/source_band.hpp"

namespace tremula {

constexpr int kMostMechanisms = 6;

std::complex<double> constant_q_modulus(double inverse_q, double omega_over_reference);

struct RelaxationRequest {
  double reference_frequency = 1;
  double inverse_q = 0;    ///< the largest in the model
  double travel_time = 0;  ///< the longest
  double tolerance = 0;    ///< for the misfit that the fit may add
  std::optional<int> mechanisms;
  /// Of the nearest receiver's seismogram, at the band's frequencies.
  std::vector<double> near_power{};
};

class Relaxation {
 public:
  struct Mechanism {
    double share = 0;
    double bulk = 0;
  };

  Relaxation() = default;
  /// Takes the fewest mechanisms that keep within the tolerance.
  Relaxation(const SourceBand& band, const RelaxationRequest& request);

  const std::vector<double>& rates() const { return rates_; }
  int count() const { return static_cast<int>(rates_.size()); }

  /// The medium with the speeds that it has at infinite frequency. Throws InputError if that is
  /// impossible.
  Medium unrelaxed(const Medium& medium) const;
  std::array<Mechanism, kMostMechanisms> mechanisms(const Medium& unrelaxed_medium) const;

  /// The fit, over rho c^2.
  std::complex<double> modulus(double inverse_q, double omega) const;
  /// The band's frequencies in Hz, the largest relative error of Q there, and the predicted misfit.
  const Interval& frequencies() const { return frequencies_; }
  double q_error() const { return q_error_; }
  double misfit() const { return misfit_; }

  /// Hands all that it holds to a Packer or an Unpacker.
  template <class Archive>
  void exchange(Archive& archive) {
    archive(reference_omega_, central_omega_, rates_, series_, frequencies_, q_error_, misfit_);
  }

 private:
  /// The relaxed modulus, and then the strengths.
  using Weights = std::array<double, kMostMechanisms + 1>;

  Weights weights(double inverse_q) const;
  double at_infinity(double inverse_q) const;
  void fit(const std::vector<double>& omegas, const std::vector<double>& importances, int terms);

  double reference_omega_ = 0;
  double central_omega_ = 0;
  std::vector<double> rates_;
  std::vector<Weights> series_;  ///< the fits of log(i omega / central)^n / n!
  Interval frequencies_;
  double q_error_ = 0;
  double misfit_ = 0;
};

}  // namespace tremula
