#pragma once

#include <stdexcept>

namespace tremula {

/// A fault in what the user gave. The message names the file or key and the cause; the program
/// turns it into exit status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace tremula
