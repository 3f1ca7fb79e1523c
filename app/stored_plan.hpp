// A plan as a checkpoint of format 2 holds it: CBOR, with the members' names for keys. A member
// that is added later must default to what earlier releases did.
#pragma once

#include <string>

#include "ader/plan.hpp"
#include "io/model/model_builder.hpp"

namespace tremula {

/// All but the model, which the scenario gives again, and the rules, which a cell table stands for.
std::string store_plan(const Plan& plan, const BuiltModel& built);

/// What the planner had to say in building the model.
ModelChoices stored_model_choices(const std::string& stored);

/// Without its rules. Throws InputError if the model is not the one that it was made for.
Plan restore_plan(const std::string& stored, const Model& model);

}  // namespace tremula
