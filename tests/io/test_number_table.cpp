#include <gtest/gtest.h>

#include "io/text/number_table.hpp"
#include "tests/io/scratch_folder.hpp"

namespace tremula {
namespace {

using Names = std::vector<std::string>;
using Rows = std::vector<std::vector<double>>;

NumberTable parse(const std::string& text) {
  const ScratchFolder folder;
  return read_number_table(folder.write("a.csv", text));
}

TEST(NumberTable, ReadsOneTableInManySpellings) {
  for (const char* text : {
           "t,v\n0,1.5\n0.25,-2e-3\n",
           "\xEF\xBB\xBFT , V\r\n0, +1.5\r\n.25, \u22122D-3",
           "sep=;\nt;v;;\n0;1,5;;\n;;;\n0,25;-0,002;;\n",
           "\"t\",\"v\"\n\"0\",\"1,5\"\n\"0,25\",\"-0,002\"\n",
           "Run 2, north\n\nt\tv\n0\t1,5\n0,25\t-2,0E-03\n",
           "# made by hand\n# t v\n  0     1.5  # first\n\n# more\n  0.25 -0.002\n",
           "t,v,note\n0,1.5,checked\n0.25,-0.002,\n",
           ",t,v\n,0,1.5\n,0.25,-0.002\n",
       }) {
    const NumberTable table = parse(text);
    EXPECT_EQ(table.header, (Names{"t", "v"})) << text;
    EXPECT_EQ(table.rows, (Rows{{0, 1.5}, {0.25, -0.002}})) << text;
  }
}

TEST(NumberTable, HeaderIsOptionalAndKeepsUnits) {
  const NumberTable table = parse("\n1 2\n\n3 1e-999\n");
  EXPECT_TRUE(table.header.empty());
  EXPECT_EQ(table.rows, (Rows{{1, 2}, {3, 0}}));
  EXPECT_EQ(table.lines, (std::vector{2, 4}));
  EXPECT_EQ(parse("t (s) v [m/s]\n1 2\n").header, (Names{"t (s)", "v [m/s]"}));
}

TEST(NumberTable, NamesTheLineOfAFault) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"t,v\n", "a.csv holds no row"},
      {"t,v\n0,1\n1,NaN\n", "a.csv, line 3: 'NaN'"},
      {"t;v\n0 1;2 3\n", "line 2: '0 1'"},
      {"t,v\n0,1e999\n", "line 2: '1e999'"},
      {"t,v\n0,1\n#N/A,2\n", "line 3"},
      {"t,v\n0,1\n1\n", "line 3: 1 values"},
      {"t,v,w\n#DIV/0!,1,2\n1,2,3\n", "line 2: '#DIV/0!'"},
      {"t,v,w\n0,,1\n1,2,3\n", "line 2: '' in column 2"},
      {"t,v\n0,abc\n1,2\n", "line 2"},
      {"t,v\n0,5,1,5\n", "line 1: the header has 2 names"},
      {"t;v\n0,5;1.5\n", "line 2: '1.5' and '0,5'"},
      {"t\tv\n0\t1,234\n", "line 2: '1,234' may"},
      {"t;v\n0;1.234\n", "line 2: '1.234' may"},
  };
  for (const auto& fault : cases) {
    EXPECT_TRUE(rejects_with(fault.second, [&] { parse(fault.first); })) << fault.first;
  }
}

}  // namespace
}  // namespace tremula
