#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "ader/lanes.hpp"
#include "amr/communicator.hpp"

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

  Channel(const Communicator& communicator, End from, End to, int faces, int face_vectors)
      : from_(from),
        to_(to),
        size_(face_vectors),
        parts_(is_from_slower() ? 2 : 1),
        buffer_(static_cast<std::size_t>(faces) * parts_ * size_) {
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

  /// `first_half` is read only if the sender is the slower.
  void put(int face, std::int64_t step, const Vector* whole, const Vector* first_half) {
    Vector* slot = &buffer_[static_cast<std::size_t>(face) * parts_ * size_];
    if (is_from_slower()) {
      for (int i = 0; i < size_; ++i) {
        slot[i] = first_half[i];
        slot[size_ + i] = whole[i] + (whole[i] - first_half[i]);
      }
    } else if (from_.cluster < to_.cluster && step % 2 == 1) {
      for (int i = 0; i < size_; ++i) slot[i] = (slot[i] + whole[i]) * Vector(0.5);
    } else {
      std::copy_n(whole, size_, slot);
    }
  }

  /// The neighbour's mean over the receiver's step. The receiver may overwrite it.
  Vector* take(int face, std::int64_t step) {
    return &buffer_[(static_cast<std::size_t>(face) * parts_ + step % parts_) * size_];
  }

 private:
  bool is_faster_here() const { return local_cluster() < std::max(from_.cluster, to_.cluster); }

  End from_;
  End to_;
  int size_;
  int parts_;
  bool is_outgoing_ = false;
  LaneArray<Real> buffer_;
  std::unique_ptr<Message> message_;
};

}  // namespace tremula
