#include <gtest/gtest.h>

#include "io/text/text_file.hpp"
#include "io/writers/output_folder.hpp"
#include "io/writers/seismogram_csv.hpp"
#include "tests/io/scratch_folder.hpp"
#include "tests/io/seismogram_files.hpp"

namespace tremula {
namespace {

TEST(SeismogramCsv, WritesCleanTimesAndNineDigits) {
  const ScratchFolder folder;
  write_seismogram(folder.path(), {"r", -0.3, 0.1, std::vector<Vec3>(5, {1.0 / 3, -2e-20, 0})});
  std::string expected = "time,vx,vy,vz\n";
  for (const char* time : {"-0.3", "-0.2", "-0.1", "0", "0.1"}) {
    expected += time + std::string(",3.33333333e-01,-2.00000000e-20,0.00000000e+00\n");
  }
  EXPECT_EQ(read_text_file(folder.path() / "r.csv"), expected);
  EXPECT_TRUE(rejects_with("../r", [&] { OutputFolder(folder.path(), "run").write("../r", ""); }));
}

TEST(SeismogramCsv, ReadsARunFolderInOrderOfName) {
  const ScratchFolder folder;
  for (const char* name : {"b", "a.1", "a"}) {
    write_seismogram(folder.path() / "seismograms", {name, 2, 1.0 / 300, std::vector<Vec3>(50)});
  }
  const std::vector<Seismogram> read = read_seismograms(folder.path());
  ASSERT_EQ(read.size(), 3);
  EXPECT_EQ(read[0].name + " " + read[1].name + " " + read[2].name, "a a.1 b");
  EXPECT_EQ(read[0].start, 2);
  EXPECT_NEAR(read[0].interval, 1.0 / 300, 1e-13);
}

TEST(SeismogramCsv, FindsColumnsByNameAndNotesWhatItLeavesOut) {
  const ScratchFolder folder;
  folder.write("energy.csv", "time,energy\n0,0\n1,1\n");
  folder.write("w.CSV", "Vz (m/s),p,Time [s],v_y,vx\n3,9,0,2,1\n6,9,0.5,5,4\n");
  std::vector<std::string> notes;
  const std::vector<Seismogram> read = read_seismograms(folder.path(), &notes);
  ASSERT_EQ(read.size(), 1);
  EXPECT_EQ(read[0].velocity, (std::vector<Vec3>{{1, 2, 3}, {4, 5, 6}}));
  ASSERT_EQ(notes.size(), 2);
  EXPECT_TRUE(notes[1].ends_with("column 'p' is not compared"));
}

TEST(SeismogramCsv, RejectsWhatItCouldMisread) {
  const ScratchFolder folder;
  const auto read = [&] { read_seismograms(folder.path()); };
  EXPECT_TRUE(rejects_with("no seismograms", read));
  EXPECT_TRUE(rejects_with("none", [&] { read_seismograms(folder.path() / "none"); }));
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"time,vx,vy,vz\n0,0,0,0\n1,0,0,0\n3,0,0,0\n4,0,0,0\n", "line 4: times must increase"},
      {"time,vx,vy,vz\n1,0,0,0\n0,0,0,0\n", "times must increase"},
      {"time,vx,vy,vz\n0,0,0,0\n", "one sample"},
      {"0,0,0,0\n1,0,0,0\n", "no column is named time"},
      {"time,vx,vx,vz\n0,0,0,0\n", "two columns"},
      {"time,vx (cm/s),vy,vz\n0,0,0,0\n", "must be in m/s"},
  };
  for (const auto& [text, words] : cases) {
    folder.write("r.csv", text);
    EXPECT_TRUE(rejects_with(words, read)) << text;
  }
}

}  // namespace
}  // namespace tremula
