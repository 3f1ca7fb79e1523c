// The ways in which a job learns that it should write a checkpoint and end.
#pragma once

#include <optional>
#include <string>

namespace tremula {

/// From now on SIGTERM, SIGUSR1 and SIGINT ask for a stop. A second SIGINT ends the process.
void listen_for_stop();

/// For a process that waits for the ranks that it has launched: passes its requests on to them.
void relay_stop_to_children();

/// The signal's name; empty if there was no request.
std::string stop_request();

/// From seconds, or Slurm's [days-]hours:minutes:seconds and minutes:seconds.
std::optional<double> parse_duration(const std::string& text);

/// The seconds until Slurm ends this job, if it runs in one.
std::optional<double> slurm_time_left();

}  // namespace tremula
