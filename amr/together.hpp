#pragma once

#include <stdexcept>
#include <string>

#include "amr/communicator.hpp"
#include "support/input_error.hpp"

namespace tremula {

/// A failure, other than bad input, that every rank has learned of.
class SharedFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Runs local work that may fail on some ranks only, and throws on all of them if it does, so that
/// none is left waiting. Collective; the work itself must not be.
template <class Work>
void together(const Communicator& communicator, Work&& work) {
  std::string failure;
  try {
    work();
  } catch (const InputError& error) {
    failure = std::string("i") + error.what();
  } catch (const std::exception& error) {
    failure = std::string("o") + error.what();
  }
  failure = communicator.first_nonempty(failure);
  if (failure.empty()) return;
  if (failure[0] == 'i') throw InputError(failure.substr(1));
  throw SharedFailure(failure.substr(1));
}

/// The same for work that the first rank does alone.
template <class Work>
void on_root(const Communicator& communicator, Work&& work) {
  together(communicator, [&] {
    if (communicator.is_root()) work();
  });
}

}  // namespace tremula
