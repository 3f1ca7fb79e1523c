#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace tremula {

/// Starts MPI, and ends it when destroyed. A program makes one, before any `Communicator::world`.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
};

/// A group of ranks. Every call but `rank`, `size` and `abort` is collective.
class Communicator {
 public:
  static Communicator world();
  static Communicator self();

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  /// For `MPI_Comm_f2c`; it keeps mpi.h out of this header.
  int handle() const { return handle_; }

  double min(double value) const;
  double max(double value) const { return -min(-value); }
  double sum(double value) const;
  std::int64_t sum(std::int64_t value) const;
  void sum_in_place(std::span<std::int64_t> values) const;
  void sum_in_place(std::span<double> values) const;

  /// The sum over the ranks that share this rank's memory.
  double sum_on_node(double value) const;

  /// The text of the lowest rank whose text is not empty.
  std::string first_nonempty(const std::string& text) const;

  /// On the first rank, the bytes of all ranks in their order; nothing on the others.
  std::string gather(const std::string& bytes) const;

  /// The sum over the lower ranks.
  std::int64_t sum_before(std::int64_t value) const;
  /// Sends `outgoing[r]` to rank r, and returns what each rank sent to this one.
  std::vector<std::string> exchange(std::vector<std::string> outgoing) const;
  /// Writes the bytes of all ranks, in their order, into one new file. False, on all, if that
  /// fails.
  bool write_in_order(const std::string& file, const std::string& bytes) const;

  [[noreturn]] void abort(int status) const;

 private:
  explicit Communicator(int handle);

  int handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// A message that is sent or received again and again, in a buffer that outlives it.
class Message {
 public:
  enum class Direction { kSend, kReceive };

  Message(const Communicator& communicator, Direction direction, int peer, int tag,
          std::span<std::byte> buffer);
  ~Message();
  Message(const Message&) = delete;
  Message& operator=(const Message&) = delete;

  void begin();
  /// Lets MPI move the data, without waiting.
  void progress();
  /// Waits for the message, if one is under way.
  void end();

 private:
  struct Request;
  std::unique_ptr<Request> request_;
  bool active_ = false;
};

}  // namespace tremula
