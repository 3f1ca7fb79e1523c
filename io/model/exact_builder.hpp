#pragma once

#include "io/scenario/scenario.hpp"

namespace tremula {

/// Gives the model its exact solution. Throws InputError if its layers do not carry that solution.
void attach_exact_solution(const ExactSpec& spec, Model& model);

}  // namespace tremula
