#include <gtest/gtest.h>

#include <cmath>
#include <sstream>

#include "app/compare_command.hpp"
#include "io/text/text_file.hpp"
#include "io/writers/seismogram_csv.hpp"
#include "tests/io/scratch_folder.hpp"
#include "tests/io/seismogram_files.hpp"

namespace tremula {
namespace {

Seismogram pulse(const std::string& name, double amplitude, double end = 4,
                 double interval = 0.05) {
  Seismogram result{name, 0, interval, {}};
  for (std::size_t i = 0; result.time(i) < end + 1e-9; ++i) {
    const double s = (result.time(i) - 2) / 0.2;
    result.velocity.push_back({amplitude * s * std::exp(-s * s / 2), 0, 0});
  }
  return result;
}

class Compare : public testing::Test {
 protected:
  void SetUp() override {
    write_seismogram(options.test, pulse("a", 1.005));
    write_seismogram(options.reference, pulse("a", 1));
  }

  int run() {
    output.str("");
    return compare_command(options, output);
  }

  testing::AssertionResult says(const std::string& words) const {
    return testing::AssertionResult(output.str().find(words) != std::string::npos) << output.str();
  }

  ScratchFolder folder;
  CompareOptions options{
      .test = folder.path() / "test", .reference = folder.path() / "reference", .threshold = 0.01};
  std::ostringstream output;
};

TEST_F(Compare, ThresholdSetsTheStatus) {
  EXPECT_EQ(run(), 0);
  write_seismogram(options.test, pulse("b", 1.02));
  write_seismogram(options.reference, pulse("b", 1));
  EXPECT_EQ(run(), 1);
  EXPECT_TRUE(says("Worst receiver: b, with a relative L2 misfit of 2.0000 %"));
  options.threshold.reset();
  EXPECT_EQ(run(), 0);
}

TEST_F(Compare, OnlyAReceiverMissingFromTheTestFails) {
  write_seismogram(options.test, pulse("b", 1));
  EXPECT_EQ(run(), 0);
  EXPECT_TRUE(says("b: missing from the reference"));
  write_seismogram(options.reference, pulse("c", 1));
  EXPECT_EQ(run(), 1);
  EXPECT_TRUE(says("c: missing from the test"));
}

TEST_F(Compare, AShortOrSparseTestFails) {
  write_seismogram(options.test, pulse("a", 1, 3.95));
  EXPECT_EQ(run(), 1);
  EXPECT_TRUE(says("the test covers 0 to 3.95 s"));
  write_seismogram(options.test, pulse("a", 1, 4, 0.5));
  EXPECT_EQ(run(), 1);
  EXPECT_TRUE(says("sampling holds only 1 Hz"));
  write_seismogram(options.test, pulse("a", 1, 4, 0.03));  // Ends at 3.99 s.
  EXPECT_EQ(run(), 0);
}

TEST_F(Compare, AZeroReferenceFails) {
  write_seismogram(options.test, pulse("a", 0));
  write_seismogram(options.reference, pulse("a", 0));
  options.json = true;
  EXPECT_EQ(run(), 1);
  EXPECT_TRUE(says("the reference is zero"));
  EXPECT_TRUE(says("\"passed\": false"));
}

TEST_F(Compare, WarnsOfAnUnfinishedRun) {
  folder.write("reference/run.json", R"({"status": "complete"})");
  run();
  EXPECT_FALSE(says("Warning"));
  folder.write("test/run.json", R"({"status": "stopped"})");
  folder.write("reference/run.json", "{");
  run();
  EXPECT_TRUE(says("'stopped'"));
  EXPECT_TRUE(says("no readable status"));
}

TEST_F(Compare, OverwritesOnlyOnRequest) {
  options.out = folder.path() / "out";
  run();
  EXPECT_NE(read_text_file(options.out / "misfits.csv").find("\na,0.005,0.005,"),
            std::string::npos);
  EXPECT_TRUE(read_text_file(options.out / "a-overlay.svg").starts_with("<svg"));
  EXPECT_TRUE(read_text_file(options.out / "a-time-frequency.svg").starts_with("<svg"));
  EXPECT_TRUE(rejects_with("--overwrite", [&] { run(); }));
  options.overwrite = true;
  EXPECT_EQ(run(), 0);
}

TEST_F(Compare, RejectsBadRequests) {
  const auto attempt = [&] { run(); };
  options.band = Interval{1, 11};
  EXPECT_TRUE(rejects_with("holds only 10 Hz", attempt));
  std::filesystem::rename(options.test / "a.csv", options.test / "z.csv");
  EXPECT_TRUE(rejects_with("no receiver in common", attempt));
  options.band = Interval{2, 1};
  EXPECT_TRUE(rejects_with("FMIN < FMAX", attempt));
  options.threshold = NAN;
  EXPECT_TRUE(rejects_with("--threshold", attempt));
}

}  // namespace
}  // namespace tremula
