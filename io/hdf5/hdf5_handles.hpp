#pragma once

#include <hdf5.h>

#include <stdexcept>

namespace tremula {

/// HDF5 reports faults as negative numbers.
template <class Status>
Status checked(Status status) {
  if (status < 0) throw std::runtime_error("the HDF5 library failed");
  return status;
}

/// Owns an object of HDF5.
class Id {
 public:
  explicit Id(hid_t id) : id_(checked(id)) {}
  ~Id() { H5Idec_ref(id_); }
  Id(const Id&) = delete;
  Id& operator=(const Id&) = delete;
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// Before the first use. Faults are then ours to report, and a file that could not be closed is not
/// tried again as the program ends.
inline void quieten_hdf5() {
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

inline void add_attribute(hid_t parent, const char* name, hid_t type, const void* value) {
  const Id space(H5Screate(H5S_SCALAR));
  checked(
      H5Awrite(Id(H5Acreate2(parent, name, type, space, H5P_DEFAULT, H5P_DEFAULT)), type, value));
}

}  // namespace tremula
