// Stokes's solution. A force F with history h(t) at the origin displaces the whole space by
//   u = F psi + grad (F . grad chi),
//   psi = h(t - r/vs) / (4 pi mu r),   chi = (H(t - r/vp) - H(t - r/vs)) / (4 pi rho r),   H'' = h.
// A moment tensor M gives the same with -M grad in place of F. With f_n = (d / r dr)^n f, the
// gradient of f_n is x f_(n+1), which turns every derivative into algebra.
#include <array>
#include <numbers>

#include "physics/exact/exact_solution.hpp"
#include "physics/sources/time_function_calculus.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// f_0 to f_4. Only those that need no more than the time function's slope are filled.
using RadialDerivatives = std::array<double, kOrders>;

/// Of f = g(t - r/speed) / r, where g is the given order of the time function.
RadialDerivatives spherical_wave(const Calculus& retarded, int order, double r, double speed) {
  // f_n is (-1)^n / r^(2n+1) times the n-th reverse Bessel polynomial in (r/speed) d/dt.
  static constexpr std::array<RadialDerivatives, kOrders> kBessel{
      {{1}, {1, 1}, {3, 3, 1}, {15, 15, 6, 1}, {105, 105, 45, 10, 1}}};
  const double delay = r / speed;
  const double ratio = -1 / (r * r);
  RadialDerivatives f{};
  double scale = 1 / r;
  for (int n = 0; order + n < kOrders; ++n) {
    for (int j = n; j >= 0; --j) f[n] = f[n] * delay + kBessel[n][j] * retarded[order + j];
    f[n] *= scale;
    scale *= ratio;
  }
  return f;
}

struct Potentials {
  RadialDerivatives psi{};
  RadialDerivatives chi{};
};

/// For the history h that is the given order of the time function.
Potentials potentials(const Isotropic& medium, const Calculus& p_retarded,
                      const Calculus& s_retarded, int order, double r) {
  Potentials result{spherical_wave(s_retarded, order, r, medium.vs),
                    spherical_wave(p_retarded, order - 2, r, medium.vp)};
  const RadialDerivatives s_part = spherical_wave(s_retarded, order - 2, r, medium.vs);
  const double per_mu = 1 / (4 * std::numbers::pi * medium.mu());
  const double per_rho = 1 / (4 * std::numbers::pi * medium.rho);
  for (int n = 0; n < kOrders; ++n) {
    result.psi[n] *= per_mu;
    result.chi[n] = (result.chi[n] - s_part[n]) * per_rho;
  }
  return result;
}

// The next two add velocity and, in the places of the stresses, strain. `now` belongs to the
// history of the force or moment, and `rate` to its time derivative.

void add_force(const Vec3& force, const Vec3& x, const Potentials& now, const Potentials& rate,
               State& q) {
  const double radial = dot(force, x);
  for (int i = 0; i < 3; ++i) {
    q[i] += force[i] * (rate.psi[0] + rate.chi[1]) + x[i] * radial * rate.chi[2];
    q[kXx + i] += radial * now.chi[2];
    for (int j = i; j < 3; ++j) {
      q[stress_field(i, j)] += (force[i] * x[j] + force[j] * x[i]) * (now.psi[1] / 2 + now.chi[2]) +
                               x[i] * x[j] * radial * now.chi[3];
    }
  }
}

void add_moment(const MomentTensor& moment, const Vec3& x, const Potentials& now,
                const Potentials& rate, State& q) {
  const auto m = [&](int i, int j) { return moment[stress_field(i, j) - kXx]; };
  Vec3 mx{};
  for (int i = 0; i < 3; ++i) mx[i] = dot({m(i, 0), m(i, 1), m(i, 2)}, x);
  const double trace = m(0, 0) + m(1, 1) + m(2, 2);
  const double radial = dot(mx, x);
  // M : grad grad chi_(n-1)
  const auto contracted = [&](const Potentials& p, int n) {
    return trace * p.chi[n] + radial * p.chi[n + 1];
  };
  for (int i = 0; i < 3; ++i) {
    q[i] -= mx[i] * (rate.psi[1] + 2 * rate.chi[2]) + x[i] * contracted(rate, 2);
    q[kXx + i] -= contracted(now, 2);
    for (int j = i; j < 3; ++j) {
      q[stress_field(i, j)] -= m(i, j) * (now.psi[1] + 2 * now.chi[2]) +
                               (mx[i] * x[j] + mx[j] * x[i]) * (now.psi[2] / 2 + 2 * now.chi[3]) +
                               x[i] * x[j] * contracted(now, 3);
    }
  }
}

void strain_to_stress(const Isotropic& medium, State& q) {
  const double dilatation = q[kXx] + q[kYy] + q[kZz];
  for (int f = kXx; f < kFields; ++f) q[f] *= 2 * medium.mu();
  for (int f = kXx; f <= kZz; ++f) q[f] += medium.lambda() * dilatation;
}

}  // namespace

ExactSolution whole_space_solution(const Isotropic& medium, const PointSource& source) {
  if (medium.rho <= 0 || medium.vp <= 0 || medium.vs <= 0) {
    throw InputError("the whole-space solution needs a solid: positive rho, vp and vs");
  }
  return [medium, source, history = calculus_of(source.time_function)](const Vec3& position,
                                                                       double time) {
    State q{};
    Vec3 x{};
    for (int i = 0; i < 3; ++i) x[i] = position[i] - source.position[i];
    const double r = norm(x);
    if (r == 0) return q;
    const Calculus p_retarded = history(time - r / medium.vp);
    const Calculus s_retarded = history(time - r / medium.vs);
    const auto of = [&](int order) { return potentials(medium, p_retarded, s_retarded, order, r); };
    const Potentials of_value = of(kValue);
    if (source.force != Vec3{}) add_force(source.force, x, of_value, of(kSlope), q);
    if (source.moment != MomentTensor{}) add_moment(source.moment, x, of(kIntegral), of_value, q);
    strain_to_stress(medium, q);
    return q;
  };
}

}  // namespace tremula
