// Seeded changes to a text, of the kinds that editors and spreadsheets make, and that damage does.
#pragma once

#include <gtest/gtest.h>

#include <random>

#include "tests/io/scratch_folder.hpp"

namespace tremula {

inline double uniform(std::mt19937& random, double low, double high) {
  return std::uniform_real_distribution<double>(low, high)(random);
}

/// The same content with other line ends, blanks, blank rows and encoding.
inline std::string saved_otherwise(const std::string& text, std::mt19937& random) {
  const std::string line_end = std::array{"\n", "\r\n", " \n", "\n\n"}[random() % 4];
  const std::string blank = std::array{" ", "\t", "   "}[random() % 3];
  std::string saved;
  for (const char c : text) saved += c == '\n' ? line_end : (c == ' ' ? blank : std::string(1, c));
  switch (random() % 3) {
    case 0:
      return saved;
    case 1:
      return "\xEF\xBB\xBF" + saved;
    default:
      std::string wide = "\xFF\xFE";
      for (const char c : saved) wide += {c, '\0'};
      return wide;
  }
}

/// A reader may accept a damaged file or refuse it, but nothing else.
template <class Reader>
void expect_only_input_errors(const std::string& text, const Reader& read) {
  constexpr std::string_view kJunk = "0-.,e :|\n#<x";
  const ScratchFolder folder;
  std::mt19937 random(1);
  int refused = 0;
  for (int round = 0; round < 300; ++round) {
    std::string damaged = text;
    const std::size_t at = random() % text.size();
    damaged.replace(at, round % 10 == 0 ? text.size() : random() % 12, random() % 3,
                    kJunk[random() % kJunk.size()]);
    try {
      read(folder.write("damaged", damaged));
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 30);
}

}  // namespace tremula
