#include "app/import_command.hpp"

#include <ostream>

#include "io/peers/scenario_draft.hpp"
#include "io/text/text_file.hpp"
#include "io/writers/output_folder.hpp"
#include "support/input_error.hpp"

namespace tremula {

void import_command(const ImportOptions& options, std::ostream& out) {
  std::filesystem::path input = options.input;
  if (input.filename() == "Par_file") input = std::filesystem::absolute(input).parent_path();
  if (std::filesystem::exists(input / "DATA" / "Par_file")) input /= "DATA";
  ScenarioDraft draft(options.out);
  (std::filesystem::is_directory(input) ? import_specfem : import_sw4)(input, draft);
  const auto files = draft.files(input);
  for (const auto& file : files) {
    if (is_taken(file.first))
      throw InputError(file.first.string() + " already exists; name another scenario with --out");
  }
  if (options.out.has_parent_path()) std::filesystem::create_directories(options.out.parent_path());
  for (const auto& [path, content] : files) {
    write_text_file(path, content);
    out << "wrote     " << path.string() << '\n';
  }
  for (const std::string& line : draft.left_out()) out << "left out  " << line << '\n';
  for (const std::string& line : draft.notes()) out << "note      " << line << '\n';
}

}  // namespace tremula
