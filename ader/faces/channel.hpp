#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "amr/communicator.hpp"
#include "support/lanes.hpp"

namespace tremula {

/// Carries traces from one cluster on one rank to a cluster on the same or another rank.
///
/// The flux is linear, so a receiver needs only its neighbour's mean trace over its own step. The
/// sender forms that: a faster one averages two steps, a slower one offers both halves of its own.
template <class Real>
class Channel {
 public:
  using Vector = Lanes<Real>;

  struct End {
    int rank;
    int cluster;
    auto operator<=>(const End&) const = default;
  };

  /// `vectors` is the length of all its traces together.
  Channel(const Communicator& communicator, End from, End to, std::size_t vectors)
      : from_(from), to_(to), parts_(is_from_slower() ? 2 : 1), buffer_(vectors * parts_) {
    if (from.rank == to.rank) return;
    is_outgoing_ = from.rank == communicator.rank();
    message_ = std::make_unique<Message>(
        communicator, is_outgoing_ ? Message::Direction::kSend : Message::Direction::kReceive,
        is_outgoing_ ? to.rank : from.rank, 3 * from.cluster + 1 + to.cluster - from.cluster,
        std::as_writable_bytes(std::span(buffer_.data(), buffer_.size())));
  }

  bool is_from_slower() const { return from_.cluster > to_.cluster; }
  bool is_remote() const { return message_ != nullptr; }
  bool is_outgoing() const { return is_outgoing_; }
  int local_cluster() const { return is_outgoing_ ? from_.cluster : to_.cluster; }
  Message& message() { return *message_; }

  /// One message spans a step of the slower end. Whether a step of the local end opens or closes
  /// it:
  bool opens(std::int64_t step) const { return !is_faster_here() || step % 2 == 0; }
  bool closes(std::int64_t step) const { return !is_faster_here() || step % 2 == 1; }

  /// A trace's place among the channel's.
  struct Place {
    std::size_t start;
    int size;
  };

  /// `first_half` is read only if the sender is the slower.
  void put(Place place, std::int64_t step, const Vector* whole, const Vector* first_half) {
    Vector* slot = &buffer_[place.start * parts_];
    const int size = place.size;
    if (is_from_slower()) {
      for (int i = 0; i < size; ++i) {
        slot[i] = first_half[i];
        slot[size + i] = whole[i] + (whole[i] - first_half[i]);
      }
    } else if (from_.cluster < to_.cluster && step % 2 == 1) {
      for (int i = 0; i < size; ++i) slot[i] = (slot[i] + whole[i]) * Vector(0.5);
    } else {
      std::copy_n(whole, size, slot);
    }
  }

  /// The neighbour's mean over the receiver's step. The receiver may overwrite it.
  Vector* take(Place place, std::int64_t step) {
    return &buffer_[place.start * parts_ + step % parts_ * place.size];
  }

  int slower_cluster() const { return std::max(from_.cluster, to_.cluster); }
  std::size_t bytes() const { return buffer_.size() * sizeof(Vector); }

 private:
  bool is_faster_here() const { return local_cluster() < slower_cluster(); }

  End from_;
  End to_;

  int parts_;
  bool is_outgoing_ = false;
  LaneArray<Real> buffer_;
  std::unique_ptr<Message> message_;
};

}  // namespace tremula
