#include "amr/communicator.hpp"

#include <mpi.h>
#include <p4est_base.h>

#include <cstdlib>
#include <limits>
#include <stdexcept>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace tremula {
namespace {

constexpr std::int64_t kLongestMessage = 1 << 30;

int piece_length(const std::string& bytes, std::int64_t start) {
  return static_cast<int>(std::min(std::ssize(bytes) - start, kLongestMessage));
}

template <class Value>
Value reduced(Value value, MPI_Datatype type, MPI_Op operation, MPI_Comm communicator) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, operation, communicator);
  return value;
}

}  // namespace

MpiSession::MpiSession() {
#ifdef __SANITIZE_ADDRESS__
  const __lsan::ScopedDisabler what_mpi_keeps_is_no_leak;
#endif
  MPI_Init(nullptr, nullptr);
  sc_init(MPI_COMM_WORLD, 0, 0, nullptr, SC_LP_ERROR);
  p4est_init(nullptr, SC_LP_ERROR);
}

MpiSession::~MpiSession() {
#ifdef __SANITIZE_ADDRESS__
  // Once Open MPI has unloaded its modules, what they held looks lost.
  __lsan_do_leak_check();
#endif
  MPI_Finalize();
}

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
  std::vector<std::string> outgoing(size_);
  outgoing[0] = bytes;
  std::string all;
  for (const std::string& part : exchange(std::move(outgoing))) all += part;
  return all;
}

std::int64_t Communicator::sum_before(std::int64_t value) const {
  std::int64_t sum = 0;
  MPI_Exscan(&value, &sum, 1, MPI_INT64_T, MPI_SUM, MPI_Comm_f2c(handle_));
  return is_root() ? 0 : sum;
}

std::vector<std::string> Communicator::exchange(std::vector<std::string> outgoing) const {
  constexpr int kTag = 999;
  MPI_Comm communicator = MPI_Comm_f2c(handle_);
  std::vector<std::int64_t> lengths(size_);
  for (int rank = 0; rank < size_; ++rank) lengths[rank] = std::ssize(outgoing[rank]);
  MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT64_T, lengths.data(), 1, MPI_INT64_T, communicator);
  std::vector<std::string> incoming(size_);
  incoming[rank_] = std::move(outgoing[rank_]);
  std::vector<MPI_Request> requests;
  for (int rank = 0; rank < size_; ++rank) {
    if (rank == rank_) continue;
    incoming[rank].resize(lengths[rank]);
    for (std::int64_t at = 0; at < lengths[rank]; at += kLongestMessage)
      MPI_Irecv(&incoming[rank][at], piece_length(incoming[rank], at), MPI_BYTE, rank, kTag,
                communicator, &requests.emplace_back());
    for (std::int64_t at = 0; at < std::ssize(outgoing[rank]); at += kLongestMessage)
      MPI_Isend(&outgoing[rank][at], piece_length(outgoing[rank], at), MPI_BYTE, rank, kTag,
                communicator, &requests.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return incoming;
}

bool Communicator::write_in_order(const std::string& file, const std::string& bytes) const {
  const std::int64_t start = sum_before(std::ssize(bytes));
  const std::int64_t total = sum(std::ssize(bytes));
  const auto all_well = [&](bool well) { return min(well ? 1 : 0) == 1; };
  MPI_File handle = MPI_FILE_NULL;
  if (!all_well(MPI_File_open(MPI_Comm_f2c(handle_), file.c_str(),
                              MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL,
                              &handle) == MPI_SUCCESS))
    return false;
  bool well = MPI_File_set_size(handle, total) == MPI_SUCCESS;
  // The pieces are long and contiguous, so gathering them first would gain nothing.
  for (std::int64_t at = 0; at < std::ssize(bytes) && well; at += kLongestMessage) {
    MPI_Status status;
    int written = 0;
    well = MPI_File_write_at(handle, start + at, &bytes[at], piece_length(bytes, at), MPI_BYTE,
                             &status) == MPI_SUCCESS &&
           MPI_Get_count(&status, MPI_BYTE, &written) == MPI_SUCCESS &&
           written == piece_length(bytes, at);
  }
  return all_well(MPI_File_close(&handle) == MPI_SUCCESS && well);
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
