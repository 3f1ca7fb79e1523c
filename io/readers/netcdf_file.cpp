#include "io/readers/netcdf_file.hpp"

#include <netcdf.h>

#include <algorithm>
#include <fstream>
#include <numeric>

#include <cstring>
#include <utility>
#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kMostVariables = 10'000;
constexpr std::size_t kLongestAttribute = 100'000;

}  // namespace

bool is_grid_file(const std::filesystem::path& path) {
  std::string start(4, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), 4);
  return start == "\x89HDF" || (start.starts_with("CDF") && start[3] < 6);
}

NetcdfFile::NetcdfFile(std::filesystem::path path) : path_(std::move(path)) {
  check(nc_open(std::filesystem::absolute(path_).c_str(), NC_NOWRITE, &file_));
  try {
    list_variables();
  } catch (...) {
    nc_close(file_);
    throw;
  }
}

NetcdfFile::~NetcdfFile() { nc_close(file_); }

void NetcdfFile::fail(const std::string& cause) const {
  throw InputError(path_.string() + ": " + cause);
}

void NetcdfFile::check(int status) const {
  if (status != NC_NOERR) fail(nc_strerror(status));
}

void NetcdfFile::list_variables() {
  int count = 0;
  check(nc_inq_nvars(file_, &count));
  if (count > kMostVariables) fail("it has over 10000 variables");
  for (int id = 0; id < count; ++id) {
    std::array<char, NC_MAX_NAME + 1> name{};
    int rank = 0;
    check(nc_inq_varname(file_, id, name.data()));
    check(nc_inq_varndims(file_, id, &rank));
    Variable variable{id, name.data(), std::vector<int>(rank), std::vector<std::size_t>(rank)};
    check(nc_inq_vardimid(file_, id, variable.dimensions.data()));
    for (int d = 0; d < rank; ++d)
      check(nc_inq_dimlen(file_, variable.dimensions[d], &variable.shape[d]));
    add_members(std::move(variable));
  }
}

void NetcdfFile::add_members(Variable variable) {
  nc_type type = NC_NAT;
  std::size_t members = 0;
  check(nc_inq_vartype(file_, variable.id, &type));
  if (type <= NC_MAX_ATOMIC_TYPE || nc_inq_compound_nfields(file_, type, &members) != NC_NOERR) {
    variables_.push_back(std::move(variable));
    return;
  }
  for (variable.member = 0; std::cmp_less(variable.member, members); ++variable.member) {
    std::array<char, NC_MAX_NAME + 1> name{};
    check(nc_inq_compound_fieldname(file_, type, variable.member, name.data()));
    variables_.emplace_back(variable).name = name.data();
  }
}

const NetcdfFile::Variable* NetcdfFile::find(std::string_view name) const {
  auto found = std::ranges::find(variables_, name, &Variable::name);
  if (found == variables_.end())
    found = std::ranges::find(variables_, lower_case(name),
                              [](const Variable& variable) { return lower_case(variable.name); });
  return found == variables_.end() ? nullptr : &*found;
}

std::string NetcdfFile::text(const Variable& variable, const char* attribute) const {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  if (nc_inq_att(file_, variable.id, attribute, &type, &length) != NC_NOERR ||
      length > kLongestAttribute)
    return {};
  std::string words(length, 0);
  if (type == NC_CHAR) check(nc_get_att_text(file_, variable.id, attribute, words.data()));
  if (type == NC_STRING && length == 1) {
    char* value = nullptr;
    check(nc_get_att_string(file_, variable.id, attribute, &value));
    words = value == nullptr ? "" : value;
    nc_free_string(1, &value);
  }
  return lower_case(trim(words.substr(0, words.find('\0'))));
}

std::vector<double> NetcdfFile::numbers(const Variable& variable, const char* attribute) const {
  std::size_t length = 0;
  if (nc_inq_attlen(file_, variable.id, attribute, &length) != NC_NOERR ||
      length > kLongestAttribute)
    return {};
  std::vector<double> values(length);
  if (nc_get_att_double(file_, variable.id, attribute, values.data()) == NC_NOERR) return values;
  values.clear();
  for (const std::string& word : split(text(variable, attribute), " ,;")) {
    if (const auto value = parse_number(std::string(trim(word, "f[]")))) values.push_back(*value);
  }
  return values;
}

double NetcdfFile::number_or(const Variable& variable, const char* attribute,
                             double fallback) const {
  const std::vector<double> values = numbers(variable, attribute);
  return values.empty() ? fallback : values[0];
}

NoData NetcdfFile::no_data(const Variable& variable) const {
  NoData declared{{NC_FILL_FLOAT, NC_FILL_INT, NC_FILL_SHORT}};
  nc_type stored = NC_NAT;
  check(nc_inq_vartype(file_, variable.id, &stored));
  for (const char* attribute : kNoDataAttributes) {
    std::vector<double> values = numbers(variable, attribute);
    nc_type own = NC_NAT;
    nc_inq_atttype(file_, variable.id, attribute, &own);
    const auto is_real = [](nc_type type) { return type == NC_FLOAT || type == NC_DOUBLE; };
    // Against CF, a range of reals on packed integers is that of the unpacked values.
    if (std::string_view(attribute).starts_with("valid") && is_real(own) && !is_real(stored)) {
      for (double& value : values)
        value =
            (value - number_or(variable, "add_offset", 0)) / number_or(variable, "scale_factor", 1);
    }
    declared.declare(attribute, values);
  }
  return declared;
}

std::vector<double> NetcdfFile::read(const Variable& variable,
                                     const std::vector<std::size_t>& first,
                                     const std::vector<std::size_t>& count) const {
  std::vector<double> values(
      std::accumulate(count.begin(), count.end(), std::size_t{1}, std::multiplies()));
  if (variable.member < 0) {
    check(nc_get_vara_double(file_, variable.id, first.data(), count.data(), values.data()));
    return values;
  }
  nc_type whole = NC_NAT;
  nc_type type = NC_NAT;
  std::size_t size = 0;
  std::size_t offset = 0;
  check(nc_inq_vartype(file_, variable.id, &whole));
  check(nc_inq_compound_size(file_, whole, &size));
  check(nc_inq_compound_field(file_, whole, variable.member, nullptr, &offset, &type, nullptr,
                              nullptr));
  if (type != NC_FLOAT && type != NC_DOUBLE) fail(variable.name + " must hold floats or doubles");
  std::string bytes(size * values.size(), 0);
  check(nc_get_vara(file_, variable.id, first.data(), count.data(), bytes.data()));
  for (std::size_t i = 0; i < values.size(); ++i) {
    float single = 0;
    if (type == NC_FLOAT) std::memcpy(&single, &bytes[i * size + offset], sizeof single);
    values[i] = single;
    if (type == NC_DOUBLE) std::memcpy(&values[i], &bytes[i * size + offset], sizeof(double));
  }
  return values;
}

}  // namespace tremula
