// Plain values as bytes, to move them between ranks or into a checkpoint.
#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace tremula {

/// The values must have no padding. Their order is part of the checkpoints' format.
class Packer {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (add(values), ...);
  }
  std::string bytes;

 private:
  template <class Value>
  void add(const Value& value) {
    static_assert(std::is_trivially_copyable_v<Value>);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  template <class Value>
  void add(const std::vector<Value>& values) {
    add(static_cast<std::uint64_t>(values.size()));
    for (const Value& value : values) add(value);
  }
};

class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : bytes_(bytes) {}
  template <class... Values>
  void operator()(Values&... values) {
    (take(values), ...);
  }
  std::string_view next(std::size_t count) {
    if (count > bytes_.size()) throw std::runtime_error("stored values end too early");
    const std::string_view part = bytes_.substr(0, count);
    bytes_.remove_prefix(count);
    return part;
  }
  bool is_done() const { return bytes_.empty(); }

 private:
  template <class Value>
  void take(Value& value) {
    std::memcpy(static_cast<void*>(&value), next(sizeof value).data(), sizeof value);
  }
  template <class Value>
  void take(std::vector<Value>& values) {
    std::uint64_t count = 0;
    take(count);
    for (values.clear(); count > 0; --count) take(values.emplace_back());
  }

  std::string_view bytes_;
};

}  // namespace tremula
