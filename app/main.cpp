#include <CLI/CLI.hpp>
#include <functional>
#include <iostream>

#include "amr/together.hpp"
#include "app/check_command.hpp"
#include "app/compare_command.hpp"
#include "app/import_command.hpp"
#include "app/init_command.hpp"
#include "app/inspect_command.hpp"
#include "app/launch.hpp"
#include "app/stop_request.hpp"
#include "app/study_command.hpp"
#include "app/widest_build.hpp"

namespace tremula {
namespace {

constexpr int kFailure = 1;
constexpr int kBadInput = 2;
constexpr int kStopped = 75;  // EX_TEMPFAIL

using ParallelCommand = std::function<void(const Communicator&, const Console&)>;

int report(const std::exception& error, bool speaks = true) {
  if (speaks) std::cerr << "tremula: " << error.what() << std::endl;
  if (dynamic_cast<const Stopped*>(&error) != nullptr) return kStopped;
  return dynamic_cast<const InputError*>(&error) != nullptr ? kBadInput : kFailure;
}

int on_ranks(std::optional<int> ranks, char** arguments, const ParallelCommand& command) {
  leave_slurm_shell();
  if (launched_ranks()) {
    prepare_launched_rank();
  } else if (ranks.value_or(1) > 1) {
    return launch_ranks(ranks.value_or(1), arguments);
  } else {
    prepare_single_rank();
  }
  const MpiSession session;
  const Communicator world = Communicator::world();
  std::ostream nowhere(nullptr);
  try {
    if (world.size() == 1 && launched_ranks().value_or(1) > 1)
      throw InputError(
          "the launcher started its tasks apart, and not as one MPI job; try srun --mpi=pmix, or "
          "mpirun");
    if (const int width = vector_width_of_build(); world.min(width) != world.max(width))
      throw InputError(
          "the ranks run on processors with vectors of different widths; set TREMULA_ARCH to what "
          "all of them have, such as x86-64-v3");
    if (ranks && *ranks != world.size()) {
      throw InputError("--ranks " + std::to_string(*ranks) + " disagrees with the " +
                       std::to_string(world.size()) + " that were launched");
    }
    command(world, {world.is_root() ? std::cout : nowhere, output_is_terminal()});
    return 0;
  } catch (const InputError& error) {
    return report(error, world.is_root());
  } catch (const SharedFailure& error) {
    return report(error, world.is_root());
  } catch (const std::exception& error) {
    // The other ranks do not know, and would wait for ever.
    const int status = report(error);
    if (world.size() > 1) world.abort(status);
    return status;
  }
}

void add_scenario_options(CLI::App& command, ScenarioOptions& options, std::optional<int>& ranks) {
  command.add_option("SCENARIO", options.file, "The scenario file (TOML)")->required();
  command.add_option("--set", options.overrides, "Override a key, as in mesh.degree=4")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command
      .add_option("--ranks", ranks,
                  command.get_name() == "check" ? "Estimate for this many ranks"
                                                : "Start MPI with this many ranks")
      ->check(CLI::Range(1, 1'000'000));
}

void add_run_options(CLI::App& command, RunOptions& options, std::optional<int>& ranks) {
  add_scenario_options(command, options.scenario, ranks);
  command.add_option("--out", options.out,
                     "The output folder (default: the scenario's name with .out or .study)");
  command.add_flag("--overwrite", options.overwrite,
                   "Replace earlier results in that folder, and no other file");
  command.add_option_function<std::string>(
      "--wall-time",
      [&options](const std::string& text) {
        options.wall_time = parse_duration(text);
        if (!options.wall_time)
          throw InputError("--wall-time: \"" + text + "\" is neither seconds nor H:MM:SS");
      },
      "Stop with a checkpoint within this time: seconds, or H:MM:SS (default: Slurm's limit)");
}

CLI::App* add_check(CLI::App& app, CheckOptions& options, std::optional<int>& ranks) {
  CLI::App* command = app.add_subcommand("check", "Validate, mesh and estimate, without stepping");
  add_scenario_options(*command, options.scenario, ranks);
  command->add_flag("--json", options.json, "Print one JSON object");
  command->add_flag("--whole", options.builds_any_mesh,
                    "With --ranks, build even a very large mesh, and count its partition");
  command
      ->add_option("--preview", options.preview,
                   "Write a page with a map, a section and the sources' spectrum")
      ->type_name("FILE.html");
  command->add_option("--section", options.section, "Draw a vertical section of the mesh")
      ->type_name("FILE.svg");
  command
      ->add_option_function<std::string>(
          "--at", [&options](const std::string& text) { options.plane = parse_plane(text); },
          "Where, in metres (default: through the deepest basin, the coast, or a source)")
      ->type_name("x=X|y=Y");
  return command;
}

CLI::App* add_study(CLI::App& app, StudyOptions& options, std::optional<int>& ranks) {
  CLI::App* command = app.add_subcommand("study", "Refine a scenario, and measure its error");
  add_run_options(*command, options.run, ranks);
  command->add_option("--levels", options.request.levels, "How many (default: 3)")
      ->check(CLI::Range(1, 12));
  command
      ->add_option_function<std::string>(
          "--vary",
          [&options](const std::string& name) {
            options.request.varied =
                static_cast<Varied>(std::ranges::find(kVariedNames, name) - kVariedNames.begin());
          },
          "What to refine (default: the size if the scenario states one, else the accuracy)")
      ->check(CLI::IsMember(std::vector<std::string>(kVariedNames.begin(), kVariedNames.end())));
  command
      ->add_option("--ratio", options.request.ratio,
                   "Between levels (default: 3 for accuracy, 2 for size)")
      ->check(CLI::Range(1.1, 100.0));
  command->add_option("--each", options.each, "Repeat the study for each value of a key")
      ->type_name("KEY=A,B,...");
  command->add_option("--reference", options.reference, "Seismograms that count as exact");
  command->add_flag("--json", options.json, "Print one JSON object");
  return command;
}

CLI::App* add_compare(CLI::App& app, CompareOptions& options) {
  CLI::App* command = app.add_subcommand("compare", "Misfits between two sets of seismograms");
  command->add_option("DIR_A", options.test, "The seismograms to judge")->required();
  command->add_option("DIR_B", options.reference, "The reference, or recordings in SAC or miniSEED")
      ->required();
  command
      ->add_option_function<std::pair<double, double>>(
          "--band",
          [&options](const std::pair<double, double>& band) {
            options.band = {band.first, band.second};
          },
          "Band-pass both first (Hz)")
      ->type_name("FMIN FMAX");
  command->add_option("--threshold", options.threshold,
                      "Exit with 1 if a relative L2 misfit exceeds this, as in 0.01");
  command->add_option("--unit", options.unit,
                      "That of SAC or miniSEED recordings, such as m/s, nm or cm/s2");
  command->add_option("--out", options.out, "Write misfits.csv and plots to this folder");
  command->add_flag("--overwrite", options.overwrite,
                    "Replace earlier results in that folder, and no other file");
  command->add_flag("--json", options.json, "Print one JSON object");
  return command;
}

CLI::App* add_inspect(CLI::App& app, InspectOptions& options) {
  CLI::App* command = app.add_subcommand("inspect", "Say what an input file holds");
  command->add_option("FILE", options.file, "A surface, a velocity model, sources or stations")
      ->required();
  command->add_option("--as", options.kind, "Read it as this, and nothing else")
      ->check(CLI::IsMember(std::vector<std::string>(kFileKinds.begin(), kFileKinds.end())));
  command->add_flag("--json", options.json, "Print one JSON object");
  return command;
}

int dispatch(int count, char** arguments) {
  CLI::App app("Seismic waves on adaptive meshes", "tremula");
  app.set_version_flag("--version", TREMULA_VERSION);
  app.require_subcommand(1);
  std::optional<int> ranks;

  RunOptions run_options;
  CLI::App* run = app.add_subcommand("run", "Run a scenario");
  add_run_options(*run, run_options, ranks);
  run->add_flag("--resume", run_options.resume,
                "Go on from the last checkpoint in that folder, if there is one");
  CheckOptions check_options;
  const CLI::App* check = add_check(app, check_options, ranks);

  StudyOptions study_options;
  const CLI::App* study = add_study(app, study_options, ranks);

  CompareOptions compare_options{};
  const CLI::App* compare = add_compare(app, compare_options);

  InspectOptions inspect_options;
  const CLI::App* inspect = add_inspect(app, inspect_options);

  ImportOptions import_options;
  CLI::App* importer =
      app.add_subcommand("import", "Write a scenario from SW4's or SPECFEM3D's input");
  importer
      ->add_option("INPUT", import_options.input, "SW4's input file, or SPECFEM3D's DATA folder")
      ->required();
  importer->add_option("--out", import_options.out, "The scenario (default: scenario.toml)");

  std::filesystem::path starter = "scenario.toml";
  CLI::App* init = app.add_subcommand("init", "Write a commented scenario to start from");
  init->add_option("FILE", starter, "Its name (default: scenario.toml)");

  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadInput;
  }
  if (init->parsed()) {
    init_command(starter);
    std::cout << "Wrote " << starter.string() << std::endl;
    return 0;
  }
  if (importer->parsed()) {
    import_command(import_options, std::cout);
    return 0;
  }
  if (inspect->parsed()) {
    inspect_command(inspect_options, std::cout);
    return 0;
  }
  if (compare->parsed()) return compare_command(compare_options, std::cout);
  if (run_options.out.empty()) run_options.out = run_options.scenario.file.stem() += ".out";
  if (study_options.run.out.empty())
    study_options.run.out = study_options.run.scenario.file.stem() += ".study";
  if (check->parsed()) {
    return on_ranks(std::nullopt, arguments,
                    [&](const Communicator& world, const Console& console) {
                      check_command(check_options, ranks.value_or(world.size()), world, console);
                    });
  }
  listen_for_stop();
  run_options.ends_with_checkpoint = run_options.resume;
  return on_ranks(ranks, arguments, [&](const Communicator& world, const Console& console) {
    if (run->parsed()) run_command(run_options, world, console);
    if (study->parsed()) study_command(study_options, world, console);
  });
}

}  // namespace
}  // namespace tremula

int main(int count, char** arguments) {
  try {
    tremula::hand_over_to_widest_build(arguments);
    return tremula::dispatch(count, arguments);
  } catch (const std::exception& error) {
    return tremula::report(error);
  }
}
