// Measures of horizontal ground motion at many points, kept up to date from their velocities.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tremula {

using Horizontal = std::array<double, 2>;

class Shaking {
 public:
  /// Velocities come every `interval`, starting from rest. `periods` are those of the oscillators.
  Shaking(std::size_t points, double interval, const std::vector<double>& periods);

  void add(std::span<const Horizontal> velocities);

  /// The peak length of the displacement (0), velocity (1) or acceleration (2).
  double peak(std::size_t point, int derivative) const;

  /// RotD50 of Boore (2010): the median over directions of the peak pseudo-acceleration of an
  /// oscillator with 5 % damping, in m/s^2.
  double spectral_acceleration(std::size_t point, std::size_t period) const;

  /// All that is known of a point, to carry it to another object with the same periods.
  std::string pack(std::size_t point) const;
  void unpack(std::size_t point, std::string_view bytes);

  static double bytes_per_point(std::size_t periods);

 private:
  static constexpr int kDirections = 90;

  struct Point {
    std::array<Horizontal, 4> past{};  ///< velocities, the latest first
    Horizontal displacement{};
    Horizontal acceleration{};
    std::array<double, 3> peak_squares{};
  };
  struct Oscillator {
    Horizontal position{};
    Horizontal speed{};
    float least_peak = 0;
    std::array<float, kDirections> peaks{};
  };
  /// A free swing over one interval: position and speed from position and speed.
  struct Tuning {
    double omega;
    std::array<Horizontal, 2> swing;
  };

  void drive(Oscillator& oscillator, const Tuning& tuning, const Horizontal& from,
             const Horizontal& to) const;

  double interval_;
  std::vector<Tuning> tunings_;
  std::array<Horizontal, kDirections> directions_{};
  std::vector<Point> points_;
  std::vector<Oscillator> oscillators_;  ///< [point][period]
};

}  // namespace tremula
