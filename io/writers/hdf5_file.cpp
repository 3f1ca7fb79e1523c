#include <algorithm>

#include "io/hdf5/hdf5_handles.hpp"
#include "io/text/utc_time.hpp"
#include "io/writers/waveform_files.hpp"

namespace tremula {
namespace {

constexpr int kHdf5Format = 1;

hid_t text_type() {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, H5T_VARIABLE);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

void add_text(hid_t parent, const char* name, const char* text) {
  add_attribute(parent, name, Id(text_type()), &text);
}

void add_dataset(hid_t file, const std::string& name, hid_t type, const std::vector<hsize_t>& shape,
                 const void* values, const char* units) {
  const Id space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  const Id dataset(
      H5Dcreate2(file, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  if (values != nullptr) checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  if (units != nullptr) add_text(dataset, "units", units);
}

/// Into its row of a data set of [receiver][component][time].
void add_samples(hid_t dataset, hsize_t row, const SampleSeries& samples, Quantity quantity,
                 hsize_t length) {
  const std::array<hsize_t, 3> first{row, 0, 0};
  const std::array<hsize_t, 3> shape{1, Sample()[quantity].size(), length};
  std::vector<float> values;
  for (std::size_t c = 0; c < shape[1]; ++c)
    std::copy_n(component_of(samples, quantity, c).begin(), length, std::back_inserter(values));
  const Id in_file(H5Dget_space(dataset));
  checked(
      H5Sselect_hyperslab(in_file, H5S_SELECT_SET, first.data(), nullptr, shape.data(), nullptr));
  checked(H5Dwrite(dataset, H5T_NATIVE_FLOAT, Id(H5Screate_simple(3, shape.data(), nullptr)),
                   in_file, H5P_DEFAULT, values.data()));
}

void fill(hid_t file, std::size_t count, const std::function<Waveform(std::size_t)>& waveform_of,
          const std::array<bool, kQuantities>& quantities, const EventHeader& event) {
  add_attribute(file, "format", H5T_NATIVE_INT, &kHdf5Format);
  add_text(file, "origin_time", format_utc(event.origin_time).c_str());
  const Waveform first = waveform_of(0);
  std::size_t length = first.samples.size();
  std::vector<const char*> names;
  std::vector<Vec3> positions;
  std::vector<GeographicPoint> places;
  for (std::size_t r = 0; r < count; ++r) {
    const Waveform waveform = waveform_of(r);
    length = std::min(length, waveform.samples.size());
    names.push_back(waveform.site.requested.name.c_str());
    positions.push_back(waveform.site.position);
    if (waveform.site.geographic) places.push_back(*waveform.site.geographic);
  }
  std::vector<double> times(length);
  for (std::size_t i = 0; i < length; ++i) times[i] = first.interval * static_cast<double>(i);
  add_dataset(file, "time", H5T_NATIVE_DOUBLE, {length}, times.data(), "s");
  add_dataset(file, "name", Id(text_type()), {names.size()}, names.data(), nullptr);
  add_dataset(file, "position", H5T_NATIVE_DOUBLE, {names.size(), 3}, positions.data(), "m");
  if (!places.empty())
    add_dataset(file, "longitude_latitude", H5T_NATIVE_DOUBLE, {places.size(), 2}, places.data(),
                "degrees");
  for (const Quantity quantity : kAllQuantities) {
    if (!quantities[quantity]) continue;
    const std::string name(kQuantityNames[quantity]);
    add_dataset(file, name, H5T_NATIVE_FLOAT, {count, Sample()[quantity].size(), length}, nullptr,
                std::array{"m", "m/s", "m/s2", "Pa", "Pa", "m/s"}[quantity]);
    const Id dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
    for (std::size_t r = 0; r < count && length > 0; ++r)
      add_samples(dataset, r, waveform_of(r).samples, quantity, length);
  }
  checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
}

}  // namespace

void write_hdf5(OutputFolder& folder, std::size_t count,
                const std::function<Waveform(std::size_t)>& waveform_of,
                const std::array<bool, kQuantities>& quantities, const EventHeader& event) {
  if (count == 0) return;
  quieten_hdf5();
  const std::string name = "seismograms.h5";
  const std::filesystem::path partial = folder.start(name);
  try {
    fill(Id(H5Fcreate(partial.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT)), count,
         waveform_of, quantities, event);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error("cannot write " + (folder.path() / name).string() + ": " +
                             error.what());
  }
  folder.finish(partial, name);
}

}  // namespace tremula
