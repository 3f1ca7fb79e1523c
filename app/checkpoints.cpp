#include "app/checkpoints.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "amr/together.hpp"
#include "app/run_folder.hpp"
#include "app/stored_plan.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;
using Header = nlohmann::json;

constexpr std::string_view kBeforeRelease = "before-release";
constexpr std::string_view kFrozenPlanner = "format1";
constexpr std::size_t kMostDifferencesNamed = 5;

/// Keys that a resumed run may change: the state does not depend on them.
bool may_change(const std::string& key) {
  return key == "time.end" || key == "output.formats" || key == "mesh.estimate" ||
         key == "mesh.retries" || key.starts_with("checkpoint");
}

void flatten_into(Header& flat, const std::string& key, const Header& value) {
  if (value.is_object()) {
    for (const auto& entry : value.items())
      flatten_into(flat, (key.empty() ? key : key + ".") + entry.key(), entry.value());
  } else if (value.is_array() && !value.empty() && value[0].is_object()) {
    for (std::size_t i = 0; i < value.size(); ++i)
      flatten_into(flat, fmt::format("{}[{}]", key, i), value[i]);
  } else if (!may_change(key)) {
    flat[key] = value;
  }
}

std::string differences(const Header& before, const Header& now) {
  std::set<std::string> keys;
  for (const Header* side : {&before, &now}) {
    for (const auto& entry : side->items()) keys.insert(entry.key());
  }
  const auto text = [](const Header& side, const std::string& key) {
    return side.contains(key) ? side[key].dump().substr(0, 80) : "not given";
  };
  std::vector<std::string> found;
  for (const std::string& key : keys) {
    if (before.value(key, Header()) != now.value(key, Header()) &&
        found.size() < kMostDifferencesNamed)
      found.push_back(fmt::format("{} was {}, and is {}", key, text(before, key), text(now, key)));
  }
  return fmt::format("{}", fmt::join(found, "; "));
}

/// The numbers that the stored values mean nothing without.
std::vector<double> signature_of(const Setup& setup) {
  const Plan& plan = setup.plan;
  std::vector<double> numbers{1.0 * plan.scheme.degree,
                              1.0 * plan.scheme.predictor_depth,
                              1.0 * setup.census.elements,
                              setup.static_clusters.step,
                              1.0 * setup.static_clusters.count(),
                              plan.adaptation ? 1.0 : 0.0,
                              setup.sample_interval,
                              setup.map_grid.spacing,
                              plan.model.lead};
  for (const Interval& extent : plan.pml.outer) numbers.push_back(extent.length());
  for (const Seam& seam : plan.brick.seams)
    numbers.push_back(seam.reference - plan.pml.outer[2].low);
  std::ranges::copy(plan.relaxation.rates(), std::back_inserter(numbers));
  return numbers;
}

/// The latest first.
std::vector<std::string> names_in(const fs::path& folder) {
  std::set<std::string, std::greater<>> names;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
    const std::string name = entry.path().filename();
    if (is_checkpoint_name(name)) names.insert(name);
  }
  return {names.begin(), names.end()};
}

/// Those that the folder's last run wrote come before any that were left or put there.
std::string candidates_in(OutputFolder& output) {
  std::vector<std::string> names = names_in(output.path() / "checkpoints");
  output.read_list();
  std::stable_partition(names.begin(), names.end(), [&](const std::string& name) {
    return output.is_listed("checkpoints/" + name);
  });
  return fmt::format("{}", fmt::join(names, "\n"));
}

/// A file that is not as a run wrote it, be it only damaged, keeps its name.
std::string free_checkpoint_name(const OutputFolder& output, const std::string& stem) {
  std::string name = fmt::format("checkpoints/{}.h5", stem);
  for (int number = 2; !output.is_free(name); ++number)
    name = fmt::format("checkpoints/{}_{}.h5", stem, number);
  return name;
}

/// The first release kept no checksums of these. A later time is no proof, since copying gives one.
void warn_of_newer_companions(const fs::path& checkpoint, const Scenario& scenario,
                              std::vector<std::string>& warnings) {
  for (const fs::path& input : scenario.inputs) {
    for (const fs::path& file : companion_files(input)) {
      if (fs::last_write_time(file) > fs::last_write_time(checkpoint))
        warnings.push_back(
            fmt::format("{} is newer than {}, which has no checksum of it; if its content has "
                        "changed, this run mixes two models",
                        file.string(), checkpoint.string()));
    }
  }
}

StoredSetup stored_setup(const Header& header, int format) {
  // In the order of `signature_of`.
  const std::vector<double> numbers = header.at("signature");
  StoredSetup stored{header.at("planned_end"),
                     numbers.at(6),
                     numbers.at(7),
                     {header.at("step"), static_cast<int>(numbers.at(4))},
                     {}};
  if (format == 1 || header.value("planner", "") == kFrozenPlanner) {
    stored.frozen = {.degree = static_cast<int>(numbers.at(0)),
                     .predictor_depth = static_cast<int>(numbers.at(1)),
                     .is_dynamic = numbers.at(5) != 0,
                     .courant = header.at("scenario").value("time.courant", format1::kCourant)};
  }
  return stored;
}

/// Format 1 has it only in its log of the regrids.
std::int64_t regrid_cycles_of(const Header& header, const StoredSteps& steps) {
  if (header.contains("regrid_cycles")) return header["regrid_cycles"];
  const Header& log = header.at("element_counts");
  if (log.size() < 2) return 0;
  return std::llround((log[1][0].get<double>() - log[0][0].get<double>()) /
                      std::ldexp(steps.step, steps.clusters - 1));
}

Checkpoint checkpoint_from(const fs::path& file, const Header& header, CheckpointContent& content,
                           const Communicator& communicator) {
  const Header& history = header.at("demand");
  StoredSetup setup = stored_setup(header, content.format);
  for (const Parcel& part : content.tables["cells"]) setup.cell_table += part.bytes;
  content.tables.erase("cells");
  for (const Parcel& plan : content.tables["plan"]) setup.plan = plan.bytes;
  setup.plan = communicator.first_nonempty(setup.plan);
  return {file,
          header.at("time"),
          setup,
          header.at("signature"),
          {header.at("cycles"),
           {history.at(0), history.at(1), history.at(2)},
           std::move(content.tables["elements"]),
           std::move(content.tables["receivers"]),
           regrid_cycles_of(header, setup.steps),
           std::move(content.tables["grid"]),
           std::move(content.tables["faults"])},
          header.at("node_updates"),
          {header, std::move(content.tables)}};
}

}  // namespace

Checkpoints::Checkpoints(OutputFolder& output, const Scenario& scenario,
                         const Communicator& communicator)
    : output_(output),
      folder_(output.path() / "checkpoints"),
      scenario_(scenario),
      communicator_(communicator) {
  on_root(communicator_, [&] {
    Header flat = Header::object();
    flatten_into(flat, "", Header::parse(scenario_.json));
    for (std::size_t i = 0; i < scenario_.inputs.size(); ++i)
      flat[fmt::format("the content of {} (file {})", scenario_.inputs[i].filename().string(),
                       i + 1)] = file_checksum(scenario_.inputs[i]);
    companions_ = companion_checksums(scenario_.inputs);
    identity_ = flat.dump(-1, ' ', false, Header::error_handler_t::replace);
  });
  identity_ = communicator_.first_nonempty(identity_);
}

std::optional<Checkpoint> Checkpoints::latest(std::vector<std::string>& warnings) {
  std::string candidates;
  on_root(communicator_, [&] { candidates = candidates_in(output_); });
  std::istringstream names(communicator_.first_nonempty(candidates));
  std::string obstacle;
  for (std::string name; std::getline(names, name);) {
    const fs::path file = folder_ / name;
    CheckpointContent content;
    try {
      content = read_checkpoint_file(file, communicator_);
    } catch (const SharedFailure& failure) {
      warnings.push_back(
          fmt::format("{} is damaged, and was passed over: {}", file.string(), failure.what()));
      if (obstacle.empty())
        obstacle = fmt::format("every checkpoint is damaged ({}: {})", name, failure.what());
      continue;
    }
    const Header header = Header::parse(content.header);
    if (content.format == 1 && header.value("rules", 1) != format1::kRules)
      throw InputError(
          fmt::format("--resume: {} is from before the first release, and cannot be resumed. "
                      "--overwrite starts afresh",
                      file.string()));
    if (const std::string changed = differences(header.at("scenario"), Header::parse(identity_));
        !changed.empty())
      throw InputError(
          fmt::format("--resume: the scenario has changed since {}: {}", file.string(), changed));
    on_root(communicator_, [&] {
      if (!header.contains("companion_files"))
        return warn_of_newer_companions(file, scenario_, warnings);
      if (const std::string changed = differences(header["companion_files"], companions_);
          !changed.empty())
        throw InputError(
            fmt::format("--resume: an input has changed since {}: {}", file.string(), changed));
    });
    Checkpoint checkpoint = checkpoint_from(file, header, content, communicator_);
    if (scenario_.end_time <
        std::min(checkpoint.time, header.at("end").get<double>()) * (1 - 1e-12)) {
      obstacle = fmt::format("time.end lies before the checkpoint's t = {:.6g} s", checkpoint.time);
      continue;
    }
    if (checkpoint.simulation.history.has_released &&
        scenario_.end_time > checkpoint.setup.planned_end) {
      obstacle =
          "time.end cannot be extended: the dynamic mesh has released regions that did not matter "
          "to the "
          "earlier end, and no checkpoint is from before that (mesh.dynamic.release)";
      continue;
    }
    previous_ = file;
    return checkpoint;
  }
  if (obstacle.empty()) return std::nullopt;
  throw InputError(fmt::format("--resume: in {}, {}. Choose another --out to start afresh",
                               folder_.string(), obstacle));
}

void Checkpoints::require_same_mesh(const Checkpoint& checkpoint, const Setup& setup) {
  const auto is_close = [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a); };
  if (!std::ranges::equal(checkpoint.signature, signature_of(setup), is_close))
    throw InputError(
        fmt::format("--resume: {} has another mesh than this program makes of the scenario",
                    checkpoint.file.string()));
}

void Checkpoints::write(Role role, const Setup& setup, const Simulation& simulation,
                        double node_updates, SavedObservers observers) {
  const Solver& solver = simulation.solver();
  const Model& model = setup.built.model;
  const MarkingHistory& history = simulation.history();
  Header header{{"version", TREMULA_VERSION},
                {"scenario", Header::parse(identity_)},
                {"companion_files", companions_},
                {"planned_end", setup.planned_end},
                {"end", scenario_.end_time},
                {"time", solver.time() - model.lead},
                {"cycles", solver.cycles()},
                {"step", setup.discretisation.clusters.step},
                {"signature", signature_of(setup)},
                {"planner", setup.has_frozen_plan ? kFrozenPlanner : "stored"},
                {"regrid_cycles", simulation.cycles_between_regrids()},
                {"demand", {history.strongest, history.has_released, history.was_over_budget}},
                {"node_updates", node_updates}};
  header.update(observers.header);
  const std::vector<Parcel> recorders = simulation.recorder_parcels();
  std::string name;
  on_root(communicator_, [&] {
    name = free_checkpoint_name(output_, role == Role::kLatest
                                             ? fmt::format("cycle-{:012}", solver.cycles())
                                             : std::string(kBeforeRelease));
  });
  name = communicator_.first_nonempty(name);
  const fs::path file = output_.path() / name;
  std::vector<ParcelTable> tables{
      {"elements", static_cast<std::size_t>(setup.discretisation.topology().local_count),
       [&](std::size_t e) { return simulation.element_parcel(static_cast<int>(e)); }},
      {"receivers", recorders.size(), [&](std::size_t r) { return recorders[r]; }}};
  const std::vector<const FaultPatch*> patches =
      simulation.faults().owned(setup.discretisation.forest);
  if (!model.faults.empty()) {
    tables.push_back({"faults", patches.size(),
                      [&](std::size_t p) { return simulation.faults().parcel(*patches[p]); }});
  }
  if (const Grid* grid = solver.grid()) {
    tables.push_back({"grid", static_cast<std::size_t>(grid->tile().columns()),
                      [grid](std::size_t c) { return grid->column_parcel(static_cast<int>(c)); }});
  }
  const std::string plan =
      communicator_.is_root() && !setup.has_frozen_plan ? store_plan(setup.plan, setup.built) : "";
  for (const auto& [table, bytes] :
       {std::pair("plan", &plan), std::pair("cells", &setup.cell_table)})
    tables.push_back({table, bytes->empty() ? 0U : 1U, [own = bytes](std::size_t) {
                        return Parcel{{}, 0, *own};
                      }});
  std::ranges::move(observers.tables, std::back_inserter(tables));
  write_checkpoint_file(output_, name, communicator_, header.dump(), tables);
  if (role != Role::kLatest || file == previous_) return;
  on_root(communicator_, [&] {
    for (const std::string& other : names_in(folder_)) {
      if (folder_ / other != file && folder_ / other != previous_ &&
          !other.starts_with(kBeforeRelease))
        output_.remove("checkpoints/" + other);
    }
  });
  previous_ = file;
}

}  // namespace tremula
