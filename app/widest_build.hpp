#pragma once

namespace tremula {

/// A package has further builds of the program in libexec/tremula/ARCH. This replaces the process
/// with the widest that the processor runs well, or with the one that TREMULA_ARCH names. It
/// returns if there is none.
void hand_over_to_widest_build(char** arguments);

/// In bytes. Ranks pad what they send to it.
int vector_width_of_build();

}  // namespace tremula
