#include <gtest/gtest.h>

#include "io/text/text_file.hpp"
#include "tests/io/scratch_folder.hpp"

namespace tremula {
namespace {

using namespace std::string_literals;

TEST(TextFile, DecodesEncodingsAndLineEnds) {
  const ScratchFolder folder;
  const auto read = [&](const std::string& bytes) {
    return read_text_file(folder.write("a.txt", bytes));
  };
  EXPECT_EQ(read(""), "");
  EXPECT_EQ(read("\xEF\xBB\xBFx\r\né\r€\n\U0001D70E"), "x\né\n€\n\U0001D70E");
  EXPECT_EQ(read("\xFF\xFEx\0\r\0\n\0\xE9\0\x35\xD8\x0E\xDF"s), "x\né\U0001D70E");
  EXPECT_EQ(read("\xFE\xFF\0x\x20\xAC"s), "x€");
  EXPECT_EQ(read("x\0y\0"s), "xy");
  EXPECT_EQ(read("\xFF\xFE\0\0x\0\0\0"s), "x");
  EXPECT_EQ(read("Is\xE8re \x80\x9F"), "Isère €Ÿ");
  EXPECT_EQ(read("é \xE9"), "é \uFFFD");
  EXPECT_EQ(read("\xCA\xE8\xE5\xE2"), "\uFFFD\uFFFD\uFFFD\uFFFD");
}

TEST(TextFile, NamesWhatItCannotRead) {
  const ScratchFolder folder;
  EXPECT_TRUE(rejects_with("none.txt", [&] { read_text_file(folder.path() / "none.txt"); }));
  EXPECT_TRUE(rejects_with("folder", [&] { read_text_file(folder.path()); }));
  const auto file = folder.write("a.zip", "PK\3\4\0\0"s);
  EXPECT_TRUE(rejects_with("binary", [&] { read_text_file(file); }));
  std::filesystem::resize_file(file, kMaxTextFileBytes + 1);
  EXPECT_TRUE(rejects_with("1024 MiB", [&] { read_text_file(file); }));
}

TEST(TextFile, ReplacesAFileAndLeavesNoTemporary) {
  const ScratchFolder folder;
  const auto file = folder.write("a.txt", "an older, longer text");
  write_text_file(file, "new\n");
  EXPECT_EQ(read_text_file(file), "new\n");
  std::filesystem::create_directory(folder.path() / "taken");
  EXPECT_THROW(write_text_file(folder.path() / "taken", "x"), std::runtime_error);
  EXPECT_THROW(write_text_file(folder.path() / "none" / "a.txt", "x"), std::runtime_error);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 2);
}

}  // namespace
}  // namespace tremula
