#include "app/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/text/utc_time.hpp"
#include "io/writers/seismogram_csv.hpp"
#include "io/writers/station_table.hpp"
#include "io/writers/waveform_files.hpp"

namespace tremula {
namespace {

/// A section has about the 2/3 power of the elements. Beyond this it would bloat the report.
constexpr std::int64_t kMostElementsForSection = 3'000'000;
/// The copies on the way to the first rank are of so many at a time.
constexpr std::size_t kReceiversInOneGather = 32;
constexpr double kShareOfPeakAtRest = 0.02;
constexpr std::array<std::string_view, kQuantities> kColumns{
    "ux,uy,uz", "vx,vy,vz", "ax,ay,az", "sxx,syy,szz,syz,sxz,sxy", "p", "wx,wy,wz"};

/// Turned to the site's north, and cut at `until` or where the samples blow up.
SampleSeries along_site(const SampleSeries& samples, const Setup& setup, int receiver,
                        double until) {
  const double angle = -setup.built.sites[receiver % setup.built.sites.size()].north_angle;
  SampleSeries kept = samples;
  kept.cut_to(0);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    Sample sample = samples[i];
    if (setup.sample_interval * static_cast<double>(i) > until ||
        !std::isfinite(norm(sample.motion[kVelocity])))
      break;
    for (Vec3& vector : sample.motion) vector = turned(vector, angle);
    sample.stress = turned(sample.stress, angle);
    sample.filtration = turned(sample.filtration, angle);
    kept.push_back(sample);
  }
  return kept;
}

EventHeader event_header(const Setup& setup) {
  const Model& model = setup.built.model;
  EventHeader event{setup.scenario.origin_time.value_or(0), {}, 0, {}};
  if (model.sources.empty()) return event;
  const Vec3 centre = source_centre(setup.built);
  if (setup.built.projection)
    event.place = setup.built.projection->to_geographic(centre[0], centre[1]);
  event.depth = model.surface(centre[0], centre[1]) - centre[2];
  if (setup.built.moment > 0) event.magnitude = moment_magnitude(setup.built.moment);
  return event;
}

void write_exact(const Model& model, const Waveform& waveform, OutputFolder& folder) {
  Seismogram exact{waveform.site.requested.name, 0, waveform.interval, {}};
  for (std::size_t i = 0; i < waveform.samples.size(); ++i) {
    const State q = model.exact(waveform.site.position, model.lead + exact.time(i));
    exact.velocity.push_back(turned(Vec3{q[kVx], q[kVy], q[kVz]}, -waveform.site.north_angle));
  }
  folder.write("exact_seismograms/" + exact.name + ".csv", seismogram_csv(exact));
}

void write_csv(OutputFolder& folder, std::string_view inner, const Waveform& waveform,
               const std::vector<Quantity>& quantities) {
  std::string columns;
  for (const Quantity quantity : quantities)
    columns += (columns.empty() ? "" : ",") + std::string(kColumns[quantity]);
  std::vector<double> row;
  const std::string text =
      series_csv(columns, {0, waveform.interval, waveform.samples.size()}, [&](std::size_t i) {
        row.clear();
        const Sample sample = waveform.samples[i];
        for (const Quantity quantity : quantities)
          std::ranges::copy(sample[quantity], std::back_inserter(row));
        return std::span<const double>(row);
      });
  folder.write(fmt::format("{}/{}.csv", inner, waveform.site.requested.name), text);
}

void write_radial(const Setup& setup, const Results& results, OutputFolder& folder) {
  const Vec3 centre = source_centre(setup.built);
  for (std::size_t r = 0; r < results.samples.size(); ++r) {
    const SampleSeries samples = results.samples[r];
    Vec3 row{};
    folder.write(
        fmt::format("radial/{}.csv", setup.built.sites[r].requested.name),
        series_csv("vr,vt,vz", {0, setup.sample_interval, samples.size()}, [&](std::size_t i) {
          row = radial_transverse_up(samples[i].motion[kVelocity], centre, setup.built.sites[r]);
          return std::span<const double>(row);
        }));
  }
}

void write_strain_and_rotation(const Setup& setup, const Results& results, std::size_t r,
                               OutputFolder& folder) {
  const Site& site = setup.built.sites[r];
  const std::size_t count = results.samples.size();
  const std::array gradients{results.gradients[r], results.gradients[r + count],
                             results.gradients[r + 2 * count]};
  const std::size_t samples = std::min(
      {results.samples[r].size(), gradients[0].size(), gradients[1].size(), gradients[2].size()});
  std::vector<double> row;
  for (const bool is_strain : {true, false}) {
    if (!(is_strain ? setup.scenario.output.has_strain : setup.scenario.output.has_rotation))
      continue;
    const auto row_at = [&](std::size_t i) {
      std::array<Vec3, 3> g{};  // [c][k]: the derivative of u_c along k
      for (int k = 0; k < 3; ++k) {
        const Vec3 along = gradients[k][i].motion[kDisplacement];
        for (int c = 0; c < 3; ++c) g[c][k] = along[c];
      }
      for (Vec3& of_component : g) of_component = turned(of_component, -site.north_angle);
      row = {(g[2][1] - g[1][2]) / 2, (g[0][2] - g[2][0]) / 2, (g[1][0] - g[0][1]) / 2};
      if (is_strain)
        row = {g[0][0], g[1][1], g[2][2], g[1][2] + row[0], g[2][0] + row[1], g[0][1] + row[2]};
      return std::span<const double>(row);
    };
    folder.write(fmt::format("{}/{}.csv", is_strain ? "strain" : "rotation", site.requested.name),
                 series_csv(is_strain ? "exx,eyy,ezz,eyz,exz,exy" : "rx,ry,rz",
                            {0, setup.sample_interval, samples}, row_at));
  }
}

void write_waveforms(const Setup& setup, const Results& results, OutputFolder& folder) {
  const OutputSpec& output = setup.scenario.output;
  const EventHeader event = event_header(setup);
  const auto codes = seed_codes(setup.built.sites);
  const auto waveform_of = [&](std::size_t r) {
    return Waveform{setup.built.sites[r], codes[r], setup.sample_interval, results.samples[r]};
  };
  std::array<bool, kQuantities> anywhere = output.quantities;
  for (std::size_t r = 0; r < codes.size(); ++r) {
    const Waveform waveform = waveform_of(r);
    std::vector<Quantity> beside_velocity;
    if (has_pressure(setup.site_physics[r])) beside_velocity.push_back(kPressure);
    if (has_pores(setup.site_physics[r])) beside_velocity.push_back(kFiltration);
    for (const Quantity quantity : kAllQuantities) {
      const bool is_beside = std::ranges::count(beside_velocity, quantity) > 0;
      if (quantity >= kPressure ? !is_beside : !output.quantities[quantity]) continue;
      anywhere[quantity] = true;
      const std::string_view name = kQuantityNames[quantity];
      if (output.formats[kCsv] && quantity == kVelocity) {
        std::vector<Quantity> columns = beside_velocity;
        columns.insert(columns.begin(), kVelocity);
        write_csv(folder, "seismograms", waveform, columns);
      } else if (output.formats[kCsv] && !is_beside) {
        write_csv(folder, name, waveform, {quantity});
      }
      if (output.formats[kSac]) write_sac(folder, waveform, quantity, event);
      if (output.formats[kMiniSeed]) write_miniseed(folder, waveform, quantity, event);
    }
    if (setup.built.model.exact) write_exact(setup.built.model, waveform, folder);
  }
  if (output.formats[kHdf5]) write_hdf5(folder, codes.size(), waveform_of, anywhere, event);
}

}  // namespace

Vec3 source_centre(const BuiltModel& built) {
  Vec3 centre{};
  double total = 0;
  for (const PointSource& source : built.model.sources) {
    const double weight = built.moment > 0 ? scalar_moment(source.moment) : 1;
    for (int axis = 0; axis < 3; ++axis) centre[axis] += weight * source.position[axis];
    total += weight;
  }
  for (double& x : centre) x /= total > 0 ? total : 1;
  return centre;
}

Vec3 radial_transverse_up(const Vec3& motion, const Vec3& centre, const Site& site) {
  const Vec3 own = turned(motion, site.north_angle + std::atan2(site.position[0] - centre[0],
                                                                site.position[1] - centre[1]));
  return {own[1], own[0], own[2]};
}

void gather_samples(const Setup& setup, const Recorders& recorders, double until, std::size_t count,
                    const std::function<void(std::size_t, SampleSeries)>& take) {
  const Communicator& communicator = setup.discretisation.forest.communicator();
  for (std::size_t first = 0; first < count; first += kReceiversInOneGather) {
    Packer packer;
    for (auto entry = recorders.lower_bound(static_cast<int>(first));
         entry != recorders.end() && std::cmp_less(entry->first, first + kReceiversInOneGather);
         ++entry) {
      packer(entry->first);
      along_site(entry->second.samples(), setup, entry->first, until).pack(packer);
    }
    const std::string bytes = communicator.gather(packer.bytes);
    for (Unpacker unpacker(bytes); !unpacker.is_done();) {
      int receiver = 0;
      unpacker(receiver);
      take(receiver, SampleSeries::unpack(unpacker));
    }
  }
}

void gather_results(const Setup& setup, const Recorders& recorders, double until,
                    const std::filesystem::path& folder, Results& results) {
  const std::size_t count = setup.built.sites.size();
  results.samples = {count, folder};
  results.gradients = {setup.scenario.output.has_gradient() ? 3 * count : 0, folder};
  gather_samples(setup, recorders, until, count + results.gradients.size(),
                 [&](std::size_t r, SampleSeries samples) {
                   (r < count ? results.samples : results.gradients)
                       .put(r < count ? r : r - count, std::move(samples));
                 });
  if (setup.discretisation.forest.global_count() <= kMostElementsForSection)
    results.section = gather_section(setup.discretisation, telling_plane(setup.plan.model));
}

std::optional<std::string> missed_onset(const Setup& setup, const Results& results) {
  const double lead = std::ceil(10 * setup.built.model.lead) / 10;
  if (lead == 0) return std::nullopt;
  double worst = kShareOfPeakAtRest;
  std::string name;
  for (std::size_t r = 0; r < results.samples.size(); ++r) {
    const SampleSeries samples = results.samples[r];
    double peak = 0;
    for (std::size_t i = 0; i < samples.size(); ++i)
      peak = std::max(peak, norm(samples[i].motion[kVelocity]));
    if (peak == 0 || norm(samples[0].motion[kVelocity]) <= worst * peak) continue;
    worst = norm(samples[0].motion[kVelocity]) / peak;
    name = setup.built.sites[r].requested.name;
  }
  if (name.empty()) return std::nullopt;
  const std::optional<double>& origin = setup.scenario.origin_time;
  return fmt::format(
      "receiver {} is already moving at t = 0, at {:.0f} % of its peak, so its record lacks the "
      "onset. To keep that, add {:g} s to time.end, and {}",
      name, 100 * worst, lead,
      origin ? fmt::format("set time.origin = {} for an event from a file, or start any other "
                           "source that much later",
                           format_utc(*origin - lead))
             : "start the sources that much later, as with time_function.t0");
}

void write_results(const Setup& setup, const Results& results, OutputFolder& folder) {
  write_waveforms(setup, results, folder);
  if (setup.scenario.output.has_radial) write_radial(setup, results, folder);
  for (std::size_t r = 0; r < results.gradients.size() / 3; ++r) {
    if (!is_fluid(setup.site_physics[r])) write_strain_and_rotation(setup, results, r, folder);
  }
  write_ruptures(setup, results.ruptures, folder);
  for (const auto& [name, content] : results.files) folder.write(name, content);
  folder.write("stations.csv", station_table(setup.built));
  for (std::size_t m = 0; m < results.maps.size(); ++m) {
    if (m >= 3 || setup.scenario.output.peaks[m])
      write_geotiff(folder, results.maps[m], setup.map_grid, setup.built.projection);
  }
}

}  // namespace tremula
