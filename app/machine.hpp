#pragma once

#include "amr/communicator.hpp"

namespace tremula {

/// The bytes that all ranks together may use: their nodes' memory, within any cgroup's limit.
/// Collective.
double usable_memory(const Communicator& communicator);

/// The memory that this process holds now, in bytes.
double resident_memory();

/// The most memory that this process has held, in bytes.
double peak_memory();

/// From now on, large blocks go back to the system when they are freed. A mesh that is rebuilt
/// again and again would otherwise leave the heap full of holes.
void return_freed_memory();

}  // namespace tremula
