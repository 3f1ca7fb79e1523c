#include "io/writers/rupture_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

#include "io/writers/seismogram_csv.hpp"

namespace tremula {
namespace {

constexpr double kDegreesInRadian = 180 / std::numbers::pi;
/// The mean slip in metres under which a patch, or its part across the rake, is left out.
constexpr double kLeastWrittenSlip = 1e-6;
constexpr int kRatesInLine = 6;

/// In cm/s. A rate is the mean over an interval, and stands at its middle.
std::vector<double> slip_rates(const RupturePart& part, double rake, double interval) {
  std::vector<double> rates;
  for (std::size_t i = 1; i < part.samples.size(); ++i) {
    const SlipSample& now = part.samples[i];
    const SlipSample& before = part.samples[i - 1];
    rates.push_back(100 / (part.facts.area * interval) *
                    (std::cos(rake) * (now.along_strike - before.along_strike) +
                     std::sin(rake) * (now.up_dip - before.up_dip)));
  }
  return rates;
}

std::string srf_point(const RupturePart& part, const Model& model, double interval,
                      const std::optional<Projection>& projection) {
  const auto& [x, y, z] = part.facts.centre;
  const Vec3& normal = part.facts.normal;
  const GeographicPoint place =
      projection ? projection->to_geographic(x, y) : GeographicPoint{x, y};
  const double strike =
      std::atan2(-normal[1], normal[0]) + (projection ? projection->north_angle(place) : 0);
  const double rake = std::atan2(part.sums.up_dip, part.sums.along_strike);
  std::vector<double> rates = slip_rates(part, rake, interval);
  const auto is_moving = [&](double rate) {
    return std::abs(rate) * interval > 1e-3 * kLeastWrittenSlip;
  };
  const auto first = std::ranges::find_if(rates, is_moving) - rates.begin();
  rates.erase(std::find_if(rates.rbegin(), rates.rend(), is_moving).base(), rates.end());
  rates.erase(rates.begin(), rates.begin() + std::min(first, std::ssize(rates)));
  double slip = 0;
  for (const double rate : rates) slip += rate * interval;
  std::string text = fmt::format(
      "{:.8f} {:.8f} {:.6f} {:.3f} {:.3f} {:.6e} {:.6f} {:.6e} {:.6e} {:.5f}\n"
      "{:.3f} {:.6f} {} 0 0 0 0\n",
      place.longitude, place.latitude, (model.surface(x, y) - z) / 1000, strike * kDegreesInRadian,
      std::acos(normal[2]) * kDegreesInRadian, 1e4 * part.facts.area,
      (static_cast<double>(first) + 0.5) * interval, interval, 100 * part.facts.vs,
      part.facts.rho / 1000, rake * kDegreesInRadian, slip, rates.size());
  for (std::size_t i = 0; i < rates.size(); ++i)
    text += fmt::format("{:.5e}{}", rates[i],
                        (i + 1) % kRatesInLine == 0 || i + 1 == rates.size() ? '\n' : ' ');
  return text;
}

}  // namespace

std::string rupture_table(const Rupture& rupture) {
  std::string text = "x,y,z,area,rupture_time,slip,peak_slip_rate,shear_stress\n";
  for (const RupturePart& part : rupture.parts) {
    for (const RuptureCell& cell : part.cells)
      text += fmt::format("{:.8g},{:.6g},{:.6g},{:.6g},{:.5g},{:.6g}\n",
                          fmt::join(cell.position, ","), cell.area, cell.rupture_time, cell.slip,
                          cell.peak_slip_rate, cell.shear_stress);
  }
  return text;
}

std::vector<SlipSample> summed_samples(const std::vector<Rupture>& ruptures) {
  std::vector<SlipSample> sums(1);
  for (const Rupture& rupture : ruptures) {
    for (const RupturePart& part : rupture.parts) {
      sums.resize(std::max(sums.size(), part.samples.size()));
      for (std::size_t i = 0; i < part.samples.size(); ++i) {
        sums[i].moment += part.samples[i].moment;
        sums[i].work_of_prestress += part.samples[i].work_of_prestress;
        sums[i].work_of_friction += part.samples[i].work_of_friction;
      }
    }
  }
  return sums;
}

std::string moment_table(const std::vector<SlipSample>& sums, double interval) {
  std::array<double, 4> row{};
  return series_csv(
      "moment,moment_rate,work_of_prestress,work_of_friction", {0, interval, sums.size()},
      [&](std::size_t i) {
        const std::size_t before = i > 0 ? i - 1 : 0;
        const std::size_t after = std::min(i + 1, sums.size() - 1);
        row = {sums[i].moment,
               (sums[after].moment - sums[before].moment) /
                   (interval * static_cast<double>(std::max<std::size_t>(after - before, 1))),
               sums[i].work_of_prestress, sums[i].work_of_friction};
        return std::span<const double>(row);
      });
}

std::string standard_rupture(const Rupture& rupture, const Model& model, double interval,
                             const std::optional<Projection>& projection) {
  std::string points;
  int count = 0;
  for (const RupturePart& part : rupture.parts) {
    const SlipSample& last = part.samples.back();
    if (std::hypot(last.along_strike, last.up_dip) < kLeastWrittenSlip * part.facts.area) continue;
    points += srf_point(part, model, interval, projection);
    ++count;
  }
  return fmt::format("2.0\n# {}\nPOINTS {}\n{}",
                     projection
                         ? "From Tremula."
                         : "From Tremula, with x and y in metres for longitude and latitude.",
                     count, points);
}

}  // namespace tremula
