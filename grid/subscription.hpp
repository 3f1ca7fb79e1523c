#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include "amr/communicator.hpp"
#include "support/bytes.hpp"

namespace tremula {

/// The tags of the grid's messages, after those of the elements' channels.
enum GridTag : int { kTagOfHalo = 100, kTagOfTraces, kTagOfHats, kTagOfReadings, kTagOfSamples };

/// Items that a rank names once to others. From then on `exchange` moves a fixed number of values
/// for each, between just the ranks that share any.
template <class Key, class Value>
class Subscription {
 public:
  struct Item {
    int rank;
    Key key;
  };
  enum class Direction { kToNamer, kFromNamer };

  /// Collective.
  Subscription(const Communicator& communicator, GridTag tag, Direction direction,
               const std::vector<Item>& items, std::size_t width)
      : width_(width), direction_(direction) {
    std::vector<std::string> keys(communicator.size());
    std::vector<std::size_t> starts(keys.size() + 1);
    for (const Item& item : items) {
      places_.push_back(starts[item.rank + 1]++);
      keys[item.rank].append(reinterpret_cast<const char*>(&item.key), sizeof(Key));
    }
    for (std::size_t rank = 0; rank < keys.size(); ++rank) starts[rank + 1] += starts[rank];
    for (std::size_t i = 0; i < items.size(); ++i) places_[i] += starts[items[i].rank];
    std::vector<std::size_t> heard_starts{0};
    for (const std::string& bytes : communicator.exchange(std::move(keys))) {
      for (Unpacker unpacker(bytes); !unpacker.is_done();) unpacker(heard_.emplace_back());
      heard_starts.push_back(heard_.size());
    }
    of_named_.resize(width * items.size());
    of_heard_.resize(width * heard_.size());
    for (int rank = 0; rank < communicator.size(); ++rank) {
      const auto part = [&](std::vector<Value>& values, const std::vector<std::size_t>& at) {
        return std::span(values).subspan(width * at[rank], width * (at[rank + 1] - at[rank]));
      };
      std::array parts{part(of_heard_, heard_starts), part(of_named_, starts)};
      if (direction_ == Direction::kFromNamer) std::swap(parts[0], parts[1]);
      if (rank == communicator.rank()) own_ = parts;
      for (int end = 0; end < 2 && rank != communicator.rank(); ++end) {
        if (parts[end].empty()) continue;
        messages_.emplace_back(communicator,
                               end == 0 ? Message::Direction::kSend : Message::Direction::kReceive,
                               rank, tag, std::as_writable_bytes(parts[end]));
      }
    }
  }

  /// The keys that were named to this rank.
  const std::vector<Key>& heard() const { return heard_; }
  Value* of_heard(std::size_t index) { return &of_heard_[width_ * index]; }
  Value* of_named(std::size_t item) { return &of_named_[width_ * places_[item]]; }

  void exchange() {
    for (Message& message : messages_) message.begin();
    std::ranges::copy(own_[0], own_[1].begin());
    for (Message& message : messages_) message.end();
  }

 private:
  std::size_t width_;
  Direction direction_;
  std::vector<std::size_t> places_;
  std::vector<Key> heard_;
  std::vector<Value> of_named_;
  std::vector<Value> of_heard_;
  std::array<std::span<Value>, 2> own_;  ///< what this rank sends to itself, and where to
  std::deque<Message> messages_;
};

}  // namespace tremula
