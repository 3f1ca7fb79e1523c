#include "physics/sources/smooth_delta.hpp"

#include <utility>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {
namespace {

const Quadrature& rule() {
  static const Quadrature kRule = quadrature(NodeSet::kGauss, 20);
  return kRule;
}

}  // namespace

SmoothDelta::SmoothDelta(const Interval& span, double centre, const std::array<bool, 2>& tapered,
                         int order)
    : span_(span), centre_(centre), tapered_(tapered) {
  // Stieltjes's procedure, with the centre as one more point, of no weight.
  std::vector<double> points = rule().nodes;
  const std::size_t count = points.size();
  points.push_back((centre - span.low) / span.length());
  std::vector<double> previous(count + 1);
  std::vector<double> current(count + 1, 1);
  const auto moment = [&](int power) {
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i)
      sum += rule().weights[i] * weight(points[i]) * current[i] * current[i] *
             (power == 0 ? 1 : points[i]);
    return sum;
  };
  for (int n = 0; n <= order; ++n) {
    const double shift = moment(1);
    for (std::size_t i = 0; i <= count && n > 0; ++i) {
      previous[i] = std::exchange(
          current[i], (points[i] - shift) * current[i] - terms_.back().norm * previous[i]);
    }
    const double norm = std::sqrt(moment(0));
    for (double& value : current) value /= norm;
    terms_.push_back({shift, norm, current[count]});
  }
  for (std::size_t i = 0; i < count; ++i)
    masses_.push_back(rule().weights[i] * span.length() * (*this)(span.at(points[i])));
}

double SmoothDelta::weight(double t) const {
  return (tapered_[0] ? t * t : 1) * (tapered_[1] ? (1 - t) * (1 - t) : 1);
}

double SmoothDelta::operator()(double x) const {
  const double t = (x - span_.low) / span_.length();
  double previous = 0;
  double current = 1 / terms_[0].norm;
  double sum = terms_[0].at_centre * current;
  for (std::size_t n = 1; n < terms_.size(); ++n) {
    previous =
        std::exchange(current, ((t - terms_[n].shift) * current - terms_[n - 1].norm * previous) /
                                   terms_[n].norm);
    sum += terms_[n].at_centre * current;
  }
  return weight(t) * sum / span_.length();
}

double SmoothDelta::apply(const std::function<double(double)>& f) const {
  double sum = 0;
  for (std::size_t i = 0; i < masses_.size(); ++i)
    sum += masses_[i] * f(span_.at(rule().nodes[i]) - centre_);
  return sum;
}

}  // namespace tremula
