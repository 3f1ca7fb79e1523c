// Seismograms in the formats of seismology. Faults are std::runtime_error.
#pragma once

#include "io/model/model_builder.hpp"
#include "io/writers/output_folder.hpp"

namespace tremula {

/// What the headers say of the earthquake.
struct EventHeader {
  double origin_time = 0;
  std::optional<GeographicPoint> place;
  double depth = 0;
  std::optional<double> magnitude;
};

/// One receiver's samples, along the axes of its site.
struct Waveform {
  const Site& site;
  std::array<std::string, 3> codes;  ///< network, station and location, short enough for SEED
  double interval;
  SampleSeries samples;
};

/// A site's own codes where SEED allows them; otherwise XX, and a station code from its number.
std::vector<std::array<std::string, 3>> seed_codes(const std::vector<Site>& sites);

/// As "HXE" for motion, with the band from the rate, and "SEN" for the stress xy.
std::string channel_code(Quantity quantity, std::size_t component, double interval);

/// Writes sac/QUANTITY/NAME.CHANNEL.sac for each component.
void write_sac(OutputFolder& folder, const Waveform& waveform, Quantity quantity,
               const EventHeader& event);

/// Writes mseed/QUANTITY/NAME.mseed with all components.
void write_miniseed(OutputFolder& folder, const Waveform& waveform, Quantity quantity,
                    const EventHeader& event);

/// Writes seismograms.h5 for all receivers, with one in memory at a time. Those of a failed run are
/// cut to the shortest.
void write_hdf5(OutputFolder& folder, std::size_t count,
                const std::function<Waveform(std::size_t)>& waveform_of,
                const std::array<bool, kQuantities>& quantities, const EventHeader& event);

}  // namespace tremula
