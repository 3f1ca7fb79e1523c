#include "ader/stepping/sparse_system.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "amr/together.hpp"

#if TREMULA_WITH_MUMPS
#include <dmumps_c.h>
#endif

namespace tremula {

bool has_sparse_solver() { return TREMULA_WITH_MUMPS != 0; }

SparseSystem::~SparseSystem() = default;

#if TREMULA_WITH_MUMPS

struct SparseSystem::Factors {
  enum Job : int { kEnd = -2, kStart = -1, kAnalyse = 1, kFactorise = 2, kSolve = 3 };
  /// Its controls, as its manual numbers them.
  enum Control : int {
    kErrorStream = 1,
    kWarningStream = 2,
    kReportStream = 3,
    kSpareMemory = 14,
    kDistribution = 18
  };
  static constexpr int kTooLittleWorkspace = -9;
  static constexpr int kMostSpareMemory = 2000;  ///< in per cent

  explicit Factors(const Communicator& ranks) : communicator(ranks) {
    mumps.par = 1;  // the first rank works too
    mumps.comm_fortran = communicator.handle();
    run(kStart);
  }
  ~Factors() { run(kEnd); }
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;

  MUMPS_INT& control(Control number) { return mumps.icntl[number - 1]; }
  int run(Job job) {
    mumps.job = job;
    dmumps_c(&mumps);
    return mumps.infog[0];
  }
  void require(int status) const {
    if (status >= 0) return;
    throw SharedFailure(
        fmt::format("MUMPS failed on {} implicit unknowns, with the error {} ({}); a lower "
                    "scheme.implicit_unknowns needs less memory",
                    mumps.n, status, mumps.infog[1]));
  }

  Communicator communicator;
  DMUMPS_STRUC_C mumps{};
  std::int64_t first = 0;  ///< of this rank's unknowns
};

SparseSystem::SparseSystem(const Communicator& communicator, int own_unknowns,
                           SparseEntries entries)
    : factors_(std::make_unique<Factors>(communicator)) {
  Factors& f = *factors_;
  f.first = communicator.sum_before(own_unknowns);
  for (const auto stream : {Factors::kErrorStream, Factors::kWarningStream, Factors::kReportStream})
    f.control(stream) = 0;
  f.control(Factors::kDistribution) = 3;  // each rank gives its own entries
  for (std::vector<int>* indices : {&entries.rows, &entries.columns}) {
    for (int& index : *indices) ++index;
  }
  f.mumps.n = static_cast<int>(communicator.sum(std::int64_t{own_unknowns}));
  f.mumps.nnz_loc = std::ssize(entries.values);
  f.mumps.irn_loc = entries.rows.data();
  f.mumps.jcn_loc = entries.columns.data();
  f.mumps.a_loc = entries.values.data();
  f.require(f.run(Factors::kAnalyse));
  int status = f.run(Factors::kFactorise);
  while (status == Factors::kTooLittleWorkspace &&
         f.control(Factors::kSpareMemory) < Factors::kMostSpareMemory) {
    f.control(Factors::kSpareMemory) *= 2;
    status = f.run(Factors::kFactorise);
  }
  f.require(status);
}

void SparseSystem::solve(std::vector<double>& own) {
  Factors& f = *factors_;
  // It takes and gives the whole vector on the first rank.
  std::vector<double> whole(f.mumps.n);
  std::ranges::copy(own, whole.begin() + f.first);
  f.communicator.sum_in_place(whole);
  f.mumps.rhs = whole.data();
  f.require(f.run(Factors::kSolve));
  if (!f.communicator.is_root()) std::ranges::fill(whole, 0);
  f.communicator.sum_in_place(whole);
  std::copy_n(whole.begin() + f.first, own.size(), own.begin());
}

#else

struct SparseSystem::Factors {};

SparseSystem::SparseSystem(const Communicator& /*communicator*/, int /*own_unknowns*/,
                           SparseEntries /*entries*/) {
  throw SharedFailure("this program was built without MUMPS, which \"imex\" needs");
}

void SparseSystem::solve(std::vector<double>& /*own*/) {}

#endif

}  // namespace tremula
