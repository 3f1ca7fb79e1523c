// Seismograms in the formats of seismology. Faults are std::runtime_error.
#pragma once

#include <filesystem>

#include "io/model/model_builder.hpp"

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
  const std::vector<Sample>& samples;
};

/// A site's own codes where SEED allows them; otherwise XX, and a station code from its number.
std::vector<std::array<std::string, 3>> seed_codes(const std::vector<Site>& sites);

/// As "HXE" for motion, with the band from the rate, and "SEN" for the stress xy.
std::string channel_code(Quantity quantity, std::size_t component, double interval);

/// Writes folder/NAME.CHANNEL.sac for each component.
void write_sac(const std::filesystem::path& folder, const Waveform& waveform, Quantity quantity,
               const EventHeader& event);

/// Writes folder/NAME.mseed with all components.
void write_miniseed(const std::filesystem::path& folder, const Waveform& waveform,
                    Quantity quantity, const EventHeader& event);

/// Writes one file for all receivers. Those of a failed run are cut to the shortest.
void write_hdf5(const std::filesystem::path& file, const std::vector<Waveform>& waveforms,
                const std::array<bool, kQuantities>& quantities, const EventHeader& event);

}  // namespace tremula
