#include "app/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "ader/element_section.hpp"
#include "io/seismogram_csv.hpp"
#include "io/station_table.hpp"
#include "io/text_file.hpp"
#include "io/waveform_files.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;

/// A section has about the 2/3 power of the elements. Beyond this it would bloat the report.
constexpr std::int64_t kMostElementsForSection = 3'000'000;
constexpr std::array<std::string_view, kQuantities> kColumns{"ux,uy,uz", "vx,vy,vz", "ax,ay,az",
                                                             "sxx,syy,szz,syz,sxz,sxy"};

template <class Value>
std::vector<Value> gather(const Communicator& communicator, const std::vector<Value>& values) {
  const std::string bytes = communicator.gather(
      {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value)});
  std::vector<Value> all(bytes.size() / sizeof(Value));
  if (!all.empty()) std::memcpy(static_cast<void*>(all.data()), bytes.data(), bytes.size());
  return all;
}

std::vector<Outline> local_section(const Discretisation& d, double y) {
  constexpr int kSide = Outline::kIntervals;
  std::vector<Outline> outlines;
  const Topology& topology = d.forest.topology();
  for (int e = 0; e < topology.local_count && d.forest.global_count() <= kMostElementsForSection;
       ++e) {
    const std::vector<Vec3> lattice = section_of(d.mesh, topology.cells[e], 1, y, kSide).points;
    if (lattice.empty()) continue;
    Outline& outline = outlines.emplace_back();
    for (int i = 0; i < kSide; ++i) {
      const std::array<std::array<int, 2>, 4> places{
          {{i, 0}, {kSide, i}, {kSide - i, kSide}, {0, kSide - i}}};
      for (int side = 0; side < 4; ++side) {
        const Vec3& point = lattice[places[side][1] * (kSide + 1) + places[side][0]];
        outline.points[side * kSide + i] = {static_cast<float>(point[0]),
                                            static_cast<float>(point[2])};
      }
    }
    outline.vs = static_cast<float>(d.mesh.central_medium(topology.cells[e]).vs);
    outline.is_damped = d.mesh.damped_axes(topology.cells[e]) != 0;
  }
  return outlines;
}

/// Sources count by their moments, or alike if they are forces.
EventHeader event_header(const Setup& setup) {
  const Model& model = setup.built.model;
  EventHeader event{setup.scenario.origin_time.value_or(0), {}, 0, {}};
  if (model.sources.empty()) return event;
  Vec3 centre{};
  double total = 0;
  for (const PointSource& source : model.sources) {
    const double weight = setup.built.moment > 0 ? scalar_moment(source.moment) : 1;
    for (int axis = 0; axis < 3; ++axis) centre[axis] += weight * source.position[axis];
    total += weight;
  }
  for (double& x : centre) x /= total;
  if (setup.built.projection)
    event.place = setup.built.projection->to_geographic(centre[0], centre[1]);
  event.depth = model.layers[0].top(centre[0], centre[1]) - centre[2];
  if (setup.built.moment > 0) event.magnitude = moment_magnitude(setup.built.moment);
  return event;
}

void write_exact(const Model& model, const Waveform& waveform, const fs::path& folder) {
  Seismogram exact{waveform.site.requested.name, 0, waveform.interval, {}};
  for (std::size_t i = 0; i < waveform.samples.size(); ++i) {
    const State q = model.exact(waveform.site.position, model.lead + exact.time(i));
    exact.velocity.push_back(turned(Vec3{q[kVx], q[kVy], q[kVz]}, -waveform.site.north_angle));
  }
  write_seismogram(folder, exact);
}

void write_waveforms(const Setup& setup, const Results& results, const fs::path& folder) {
  const OutputSpec& output = setup.scenario.output;
  const EventHeader event = event_header(setup);
  const auto codes = seed_codes(setup.built.sites);
  std::vector<Waveform> waveforms;
  for (std::size_t r = 0; r < codes.size(); ++r)
    waveforms.push_back(
        {setup.built.sites[r], codes[r], setup.sample_interval, results.samples[r]});
  for (const Waveform& waveform : waveforms) {
    for (const Quantity quantity : {kVelocity, kDisplacement, kAcceleration, kStress}) {
      if (!output.quantities[quantity]) continue;
      const std::string_view name = kQuantityNames[quantity];
      if (output.formats[kCsv]) {
        write_series(folder / (quantity == kVelocity ? "seismograms" : name),
                     waveform.site.requested.name, kColumns[quantity],
                     {0, waveform.interval, waveform.samples.size()},
                     [&](std::size_t i) { return waveform.samples[i][quantity]; });
      }
      if (output.formats[kSac]) write_sac(folder / "sac" / name, waveform, quantity, event);
      if (output.formats[kMiniSeed])
        write_miniseed(folder / "mseed" / name, waveform, quantity, event);
    }
    if (setup.built.model.exact)
      write_exact(setup.built.model, waveform, folder / "exact_seismograms");
  }
  if (output.formats[kHdf5])
    write_hdf5(folder / "seismograms.h5", waveforms, output.quantities, event);
}

}  // namespace

void gather_results(const Setup& setup, const Solver& solver, double until, Results& results) {
  const Communicator& communicator = setup.discretisation.forest.communicator();
  std::vector<std::array<std::size_t, 2>> lengths;  // after the receiver's number
  std::vector<Sample> samples;
  for (const Recording& recording : solver.recordings()) {
    const double angle = -setup.built.sites[recording.receiver].north_angle;
    std::size_t kept = 0;
    for (Sample sample : recording.samples) {
      if (setup.sample_interval * static_cast<double>(kept) > until ||
          !std::isfinite(norm(sample.motion[kVelocity])))
        break;
      for (Vec3& vector : sample.motion) vector = turned(vector, angle);
      sample.stress = turned(sample.stress, angle);
      samples.push_back(sample);
      ++kept;
    }
    lengths.push_back({static_cast<std::size_t>(recording.receiver), kept});
  }
  samples = gather(communicator, samples);
  results.samples.resize(setup.built.sites.size());
  auto next = samples.begin();
  for (const auto& [receiver, length] : gather(communicator, lengths)) {
    results.samples[receiver].assign(next, next + static_cast<std::ptrdiff_t>(length));
    next += static_cast<std::ptrdiff_t>(length);
  }
  const Model& model = setup.built.model;
  results.section_y = model.sources.empty() ? model.domain[1].at(0.5)
                                            : model.sources[model.sources.size() / 2].position[1];
  results.section = gather(communicator, local_section(setup.discretisation, results.section_y));
}

void write_results(const Setup& setup, const Results& results, const fs::path& folder) {
  write_waveforms(setup, results, folder);
  std::string energy = "time,energy\n";
  for (std::size_t i = 0; i < results.energies.size(); ++i)
    energy += fmt::format("{:.9g},{:.9g}\n", results.energy_times[i], results.energies[i]);
  write_text_file(folder / "energy.csv", energy);
  write_text_file(folder / "stations.csv", station_table(setup.built));
  for (std::size_t m = 0; m < results.maps.size(); ++m) {
    if (m >= 3 || setup.scenario.output.peaks[m])
      write_geotiff(folder / "maps", results.maps[m], setup.map_grid, setup.built.projection);
  }
}

}  // namespace tremula
