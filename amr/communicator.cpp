#include "amr/communicator.hpp"

#include <mpi.h>
#include <p4est_base.h>

#include <cstdlib>
#include <limits>
#include <stdexcept>

namespace tremula {
namespace {

template <class Value>
Value reduced(Value value, MPI_Datatype type, MPI_Op operation, MPI_Comm communicator) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, operation, communicator);
  return value;
}

}  // namespace

MpiSession::MpiSession() {
  MPI_Init(nullptr, nullptr);
  sc_init(MPI_COMM_WORLD, 0, 0, nullptr, SC_LP_ERROR);
  p4est_init(nullptr, SC_LP_ERROR);
}

MpiSession::~MpiSession() { MPI_Finalize(); }

Communicator::Communicator(int handle) : handle_(handle) {
  MPI_Comm_rank(MPI_Comm_f2c(handle), &rank_);
  MPI_Comm_size(MPI_Comm_f2c(handle), &size_);
}

Communicator Communicator::world() { return Communicator(MPI_Comm_c2f(MPI_COMM_WORLD)); }
Communicator Communicator::self() { return Communicator(MPI_Comm_c2f(MPI_COMM_SELF)); }

double Communicator::min(double value) const {
  return reduced(value, MPI_DOUBLE, MPI_MIN, MPI_Comm_f2c(handle_));
}
double Communicator::sum(double value) const {
  return reduced(value, MPI_DOUBLE, MPI_SUM, MPI_Comm_f2c(handle_));
}
std::int64_t Communicator::sum(std::int64_t value) const {
  return reduced(value, MPI_INT64_T, MPI_SUM, MPI_Comm_f2c(handle_));
}

void Communicator::sum_in_place(std::span<std::int64_t> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT64_T, MPI_SUM,
                MPI_Comm_f2c(handle_));
}

void Communicator::sum_in_place(std::span<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                MPI_Comm_f2c(handle_));
}

double Communicator::sum_on_node(double value) const {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_Comm_f2c(handle_), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const double total = reduced(value, MPI_DOUBLE, MPI_SUM, node);
  MPI_Comm_free(&node);
  return total;
}

std::string Communicator::first_nonempty(const std::string& text) const {
  MPI_Comm communicator = MPI_Comm_f2c(handle_);
  const int owner = reduced(text.empty() ? size_ : rank_, MPI_INT, MPI_MIN, communicator);
  if (owner == size_) return {};
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, owner, communicator);
  std::string shared = text;
  shared.resize(length);
  MPI_Bcast(shared.data(), length, MPI_CHAR, owner, communicator);
  return shared;
}

std::string Communicator::gather(const std::string& bytes) const {
  constexpr std::int64_t kLongestMessage = 1 << 30;
  constexpr int kTag = 999;
  MPI_Comm communicator = MPI_Comm_f2c(handle_);
  const std::int64_t own = std::ssize(bytes);
  std::vector<std::int64_t> lengths(size_);
  MPI_Gather(&own, 1, MPI_INT64_T, lengths.data(), 1, MPI_INT64_T, 0, communicator);
  if (!is_root()) {
    for (std::int64_t at = 0; at < own; at += kLongestMessage)
      MPI_Send(&bytes[at], static_cast<int>(std::min(own - at, kLongestMessage)), MPI_BYTE, 0, kTag,
               communicator);
    return {};
  }
  std::string all = bytes;
  for (int rank = 1; rank < size_; ++rank) {
    for (std::int64_t left = lengths[rank]; left > 0; left -= kLongestMessage) {
      const auto length = static_cast<int>(std::min(left, kLongestMessage));
      all.resize(all.size() + length);
      MPI_Recv(&all[all.size() - length], length, MPI_BYTE, rank, kTag, communicator,
               MPI_STATUS_IGNORE);
    }
  }
  return all;
}

void Communicator::abort(int status) const {
  MPI_Abort(MPI_Comm_f2c(handle_), status);
  std::abort();
}

struct Message::Request {
  MPI_Request value = MPI_REQUEST_NULL;
};

Message::Message(const Communicator& communicator, Direction direction, int peer, int tag,
                 std::span<std::byte> buffer)
    : request_(std::make_unique<Request>()) {
  if (buffer.size() > std::numeric_limits<int>::max()) {
    throw std::length_error("a message between two ranks exceeds 2 GiB; use more ranks");
  }
  const int size = static_cast<int>(buffer.size());
  MPI_Comm group = MPI_Comm_f2c(communicator.handle());
  if (direction == Direction::kSend) {
    MPI_Send_init(buffer.data(), size, MPI_BYTE, peer, tag, group, &request_->value);
  } else {
    MPI_Recv_init(buffer.data(), size, MPI_BYTE, peer, tag, group, &request_->value);
  }
}

Message::~Message() { MPI_Request_free(&request_->value); }

void Message::begin() {
  MPI_Start(&request_->value);
  active_ = true;
}

void Message::progress() {
  if (!active_) return;
  int done = 0;
  MPI_Test(&request_->value, &done, MPI_STATUS_IGNORE);
  active_ = done == 0;
}

void Message::end() {
  if (active_) MPI_Wait(&request_->value, MPI_STATUS_IGNORE);
  active_ = false;
}

}  // namespace tremula
