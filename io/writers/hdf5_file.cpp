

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

void fill(hid_t file, const std::vector<Waveform>& waveforms,
          const std::array<bool, kQuantities>& quantities, const EventHeader& event) {
  add_attribute(file, "format", H5T_NATIVE_INT, &kHdf5Format);
  add_text(file, "origin_time", format_utc(event.origin_time).c_str());
  std::size_t length = waveforms[0].samples.size();
  std::vector<const char*> names;
  std::vector<Vec3> positions;
  std::vector<GeographicPoint> places;
  for (const Waveform& waveform : waveforms) {
    length = std::min(length, waveform.samples.size());
    names.push_back(waveform.site.requested.name.c_str());
    positions.push_back(waveform.site.position);
    if (waveform.site.geographic) places.push_back(*waveform.site.geographic);
  }
  std::vector<double> times(length);
  for (std::size_t i = 0; i < length; ++i)
    times[i] = waveforms[0].interval * static_cast<double>(i);
  add_dataset(file, "time", H5T_NATIVE_DOUBLE, {length}, times.data(), "s");
  add_dataset(file, "name", Id(text_type()), {names.size()}, names.data(), nullptr);
  add_dataset(file, "position", H5T_NATIVE_DOUBLE, {names.size(), 3}, positions.data(), "m");
  if (!places.empty())
    add_dataset(file, "longitude_latitude", H5T_NATIVE_DOUBLE, {places.size(), 2}, places.data(),
                "degrees");
  for (const Quantity quantity : kAllQuantities) {
    if (!quantities[quantity]) continue;
    const std::size_t components = Sample()[quantity].size();
    std::vector<float> values;
    values.reserve(waveforms.size() * components * length);
    for (const Waveform& waveform : waveforms) {
      for (std::size_t c = 0; c < components; ++c)
        std::copy_n(component_of(waveform.samples, quantity, c).begin(), length,
                    std::back_inserter(values));
    }
    add_dataset(file, std::string(kQuantityNames[quantity]), H5T_NATIVE_FLOAT,
                {names.size(), components, length}, values.data(),
                std::array{"m", "m/s", "m/s2", "Pa", "Pa", "m/s"}[quantity]);
  }
  checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
}

}  // namespace

void write_hdf5(OutputFolder& folder, const std::vector<Waveform>& waveforms,
                const std::array<bool, kQuantities>& quantities, const EventHeader& event) {
  if (waveforms.empty()) return;
  quieten_hdf5();
  const std::string name = "seismograms.h5";
  const std::filesystem::path partial = folder.start(name);
  try {
    fill(Id(H5Fcreate(partial.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT)), waveforms,
         quantities, event);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error("cannot write " + (folder.path() / name).string() + ": " +
                             error.what());
  }
  folder.finish(partial, name);
}

}  // namespace tremula
